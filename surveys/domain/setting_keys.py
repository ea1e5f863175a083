"""The keys under [settings], in cruise.toml and analysis.toml, that are not themselves settings of a method."""

# The name of the preset that the settings start from.
PRESET = "preset"
# True if the settings are those of a saved run, so that later defaults do not apply.
SAVED_RUN = "saved_run"
