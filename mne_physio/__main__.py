"""Run the command as ``python -m mne_physio``."""

from .cli.commands import main

if __name__ == "__main__":
    main()
