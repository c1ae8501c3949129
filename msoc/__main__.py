from msoc.cli import as_script

as_script()
