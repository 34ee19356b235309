"""The HTML exhibit: its content, and how Chromium lays it out and prints it."""

import html
import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from conftest import ROOT, radio_table

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")
AWKWARD = (
    radio_table("wide", tune_up="25 W + 20 %", distance="3 m", channels="902.625-927.375 MHz")
    + '[radio.wide.mode."802.11ax_HE160_MCS11_two_spatial_streams_beamformed"]\n'
    + radio_table("off", tune_up="-45 dBm", channels='["903 GHz", "5825 MHz"]', rules="ised-6")
)
# Appended to a copy of the page, to report what sticks out of it or of a chart, and broken words.
PROBE = """<script>
const out = (one, box) => one.right > box.right + 1 || one.left < box.left - 1;
const rect = element => element.getBoundingClientRect();
const all = selector => [...document.querySelectorAll(selector)];
const range = new Range();
const lines = element => (range.selectNodeContents(element), range.getClientRects().length);
document.title = JSON.stringify([
  ...all("table, pre, svg").filter(e => out(rect(e), rect(document.body))),
  ...all("svg text").filter(e => out(rect(e), rect(e.closest("svg")))),
  ...all("td").filter(e => /^[a-z]+$/.test(e.textContent) && lines(e) > 1),
].map(element => element.textContent.trim().slice(0, 60)));
</script>"""


def exhibit(project, *arguments):
    project.run("--rf-report=exhibit.html", *arguments)
    return (project.path / "exhibit.html").read_text("utf-8")


def text_of(page):
    return " ".join(html.unescape(re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", page)).split())


def test_it_has_what_a_lab_files(project):
    project.copy_example()
    page = exhibit(project, "gateway")
    text = text_of(page)
    for said in (
        "Manufacturer Example Devices Model HG-2",
        "47 CFR 1.1310(e)(1) Table 1",
        "S = EIRP / (4π r²)",
        "▶ general 1,500–100,000 1.0",
        # 16.5 dBm = 44.67 mW; × 1.995 = 89.13 mW; / 5026.5 cm² = 0.0177; 10 log(1 / 0.01773)
        "11b 2437 - 15.5 dBm + 1 dB 16.50 44.67 3.00 1.995 100 89.13 200 0.0177 1 17.51 pass",
        "Safe distances",
        "Sum 0.01931",  # (89.13 + 7.943) / 5026.5
        "Nothing differs from the approved baseline",
        "11b 2437 16.50 3.00 19.50 EIRP 20 dBm",
        "The worst case is wifi 11b at 2437 MHz under en-300-328",
        "Name Signature Date",
    ):
        assert said in text
    assert page.count("<svg") == 4
    assert "unverified" not in text
    assert not re.search(r"<script|<link|<img|src=|url\(|https?:", page)


def test_it_has_what_a_certification_body_looks_for(project):
    project.copy_example()
    more = 'applicant = "A & B"\nhardware = "rev C"\nfirmware = "1.2"\nreport_number = "</style>7"'
    project.edit("band/band.rf.toml", "[device]", f"[device]\n{more}")
    page = exhibit(project, "band")
    for said in (
        "Report number </style>7 Applicant A & B Hardware version rev C Firmware version 1.2",
        "Class of use portable (47 CFR 2.1093)",
        "Antenna ble: Ceramic chip",
        "Filing TR-2025-0117, by Example Labs, of 2025-01-17 (band/band.filed.toml)",
        "The power is the firmware's CONFIG_BT_CTLR_TX_PWR_* at band/firmware/prj.conf:8",
        "a distance of at least 5 mm between the antenna and the body",
    ):
        assert said in text_of(page)
    assert page.count("</style>") == 1
    header = re.search(r'@top-left { content: "(.*?)"', page)[1]
    assert "".join(chr(int(code, 16)) for code in header.split("\\")[1:]) == (
        "RF exposure exhibit · Wrist band · WB-1 · </style>7"
    )


def test_a_bands_reading_is_at_no_one_frequency_and_europe_has_no_cfr(project):
    radio = radio_table(channels="2402-2480 MHz", tune_up="4 dBm", measured="3 dBm", rules="eu")
    project.save({"a.rf.toml": radio})
    text = text_of(exhibit(project))
    assert "r - 2402-2480 measured 3.00 4.00" in text
    assert "3.00 in the band" in text
    assert "Class of use mobile: 20 cm or more" in text
    assert "The power is a figure typed at a.rf.toml:" in text


def test_a_failing_run_says_so_at_the_top(project):
    project.save({"a.rf.toml": radio_table(tune_up="8 dBm", distance="5 mm", rules="ised-6")})
    text = text_of(exhibit(project))
    assert "This run FAILED" in text[:100]
    assert "unverified , not yet compared with its source: the limits of RSS-102 Issue 6" in text
    assert "meets each rule" not in text


def chromium(project, page, *options):
    project.save({"page.html": page})
    flags = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", f"--user-data-dir={project.path / '.profile'}"]
    flags += ["--no-sandbox"] if getattr(os, "geteuid", lambda: 1)() == 0 else []
    command = [CHROMIUM, *flags, *options, (project.path / "page.html").as_uri()]
    return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()


@needs_chromium
def test_the_readmes_picture_can_be_redrawn(tmp_path):
    picture = tmp_path / "exhibit.png"
    subprocess.run([sys.executable, ROOT / "docs/make_picture.py", picture], check=True)
    # A PNG's first 24 bytes are its signature, and the start of its header with its size.
    assert picture.read_bytes()[:24] == (ROOT / "docs/exhibit.png").read_bytes()[:24]


@needs_chromium
@pytest.mark.parametrize(
    ("paper", "width_mm", "points", "font"),
    [("A4", 210, 595, "Arial"), ("A4", 210, 595, "DejaVu Sans"), ("letter", 216, 612, "Arial")],
)
def test_it_prints_with_nothing_cut_off(project, paper, width_mm, points, font):
    project.copy_example()
    project.save({"awkward.rf.toml": AWKWARD})
    page = exhibit(project)

    printed = page.replace("@media print", "@media all").replace("@media screen", "@media print")
    printed = re.sub("<meta http-equiv.*", "", printed)
    printed += f"<style>body {{ width: {width_mm - 26}mm; font-family: '{font}' }}</style>{PROBE}"
    title = re.search("<title>(.*?)</title>", chromium(project, printed, "--dump-dom"))[1]
    assert json.loads(html.unescape(title)) == []

    sized = page.replace("@page {", f"@page {{ size: {paper};")
    chromium(project, sized, f"--print-to-pdf={project.path / 'out.pdf'}", "--no-pdf-header-footer")
    widths = re.findall(rb"/MediaBox \[0 0 ([\d.]+)", (project.path / "out.pdf").read_bytes())
    assert len(widths) >= 4  # each device starts a page
    assert {round(float(width)) for width in widths} == {points}
