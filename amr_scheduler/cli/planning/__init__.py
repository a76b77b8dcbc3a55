"""The commands of planners and researchers. They work on files."""
