"""The subcommands of `epm` that estimate, simulate, import and export."""
