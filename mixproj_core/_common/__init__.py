"""What every layer uses: types, checks on options, messages, and compiling."""
