"""Published and closed-form cases, rerun on the user's installation."""
