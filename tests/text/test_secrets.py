import pytest

from pytest_rfexposure.text.secrets import masked


@pytest.mark.parametrize(
    "line",
    [
        r"-DLORA_TX_POWER=4 -DWIFI_PASSWORD=\"hunter2\"",
        """-DTX=4 -D WIFI_PASS='"hunter2"'""",
        '{"psk": "my hunter2", "tx_power": 8}',
        "#define APP_KEY { 0x68, hunter2 }",
        'const char wifiPassword[] = "hunter2";',
        "make SECRET_SSID=hunter2 TX_POWER=8",
        'set_token("hunter2");',
        "set(API_TOKEN hunter2)",
    ],
)
def test_a_secret_is_masked(line):
    assert "hunter2" not in masked(line)


@pytest.mark.parametrize(
    "line",
    [
        "#define KEYBOARD_TX_POWER FAR",
        "#define FEM_BYPASS ENABLED",
        "#define KEY_FOB_LEVEL ESP_PWR_LVL_P9",
        "#define HIGH_PASS 20",
        "if (key == KEY_UP) tx_power = 20;",
    ],
)
def test_a_level_is_not(line):
    assert masked(line) == line
