"""The RawIO and the IO that every format shares, and their registration with Neo."""
