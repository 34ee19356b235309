"""What `rfexposure init` leaves to be filled in, and what to write there."""

GAP = "FILL IN"
QUESTIONS = {
    "distance": "the least distance from the antenna to the body, as in 5 mm or 20 cm",
    "gain": "the antenna's peak gain, as in 2 dBi",
    "tolerance": "how far the chip may exceed its setting, as in 1.5 dB",
    "tune_up": "the highest power that the radio is set to, with its tolerance, as in 14 ± 1 dBm",
    "protocol": "what the radio speaks, as in ble or wifi-2.4",
    "channels": "the frequency or the band that the radio sends on, as in 902-928 MHz",
}


def unfilled(key: str) -> str:
    """The fault of a key whose value is still the gap."""
    return f"nothing in the firmware tells this. Write {QUESTIONS.get(key, 'its value')}"
