"""The one untrusted way to take steps in numbers."""
