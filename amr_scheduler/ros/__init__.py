"""The nodes, and the conversion of messages. Only this package imports rclpy."""
