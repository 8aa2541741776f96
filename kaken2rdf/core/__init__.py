"""What every layer needs: errors, the version, progress, and the bundled files."""
