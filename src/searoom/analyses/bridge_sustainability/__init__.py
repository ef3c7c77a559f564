"""What an earthquake costs a bridge as it corrodes and scours."""
