"""An engine's settings: their defaults, and what a user may change them to."""

from collections.abc import Mapping

from costnet.backends.contract.engine import Engine, Setting, SettingValue
from costnet.base.errors import InputError, did_you_mean

_SWITCHES = {"on": True, "true": True, "yes": True, "1": True}
_SWITCHES |= {"off": False, "false": False, "no": False, "0": False}


def default_settings(engine: Engine) -> dict[str, SettingValue]:
    return {name: setting.default for name, setting in engine.settings.items()}


def checked_settings(
    engine: Engine, settings: Mapping[str, SettingValue]
) -> dict[str, SettingValue]:
    values = default_settings(engine)
    for given, value in settings.items():
        name = given.replace("-", "_")
        if name not in engine.settings:
            listing = f"its settings are {', '.join(values)}" if values else "it has none"
            raise InputError(
                f"`{engine.name}` has no setting `{given}`",
                notes=(
                    *did_you_mean(name, values),
                    listing,
                    "help: `costnet engines` lists them all",
                ),
            )
        values[name] = _converted(name, engine.settings[name], value)
    return values


def _converted(name: str, setting: Setting, value: SettingValue) -> SettingValue:
    text = str(value).lower()
    if isinstance(setting.default, bool):
        result: SettingValue | None = _SWITCHES.get(text)
        wanted = "on or off"
    elif isinstance(setting.default, int):
        is_number = text.isascii() and text.isdigit() and len(text) < 10
        result = int(text) if is_number and int(text) >= setting.least else None
        wanted = f"a whole number from {setting.least} to 999999999"
    else:
        result = text if text in setting.choices else None
        wanted = f"one of {', '.join(setting.choices)}"
    if result is None:
        raise InputError(f"the setting `{name}` takes {wanted}, not `{value}`")
    return result
