"""The floating-point tools that steer the search. Nothing that they compute is believed unchecked."""
