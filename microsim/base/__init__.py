"""What every part uses: errors, checked settings, months as integers, the version."""
