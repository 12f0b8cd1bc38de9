"""The forms that describe the factory, and the page that weighs what they propose."""
