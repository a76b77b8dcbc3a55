"""The executor node, with its clients of Nav2 and of the elevators."""
