"""A stand-in for ``ros_gz_bridge``, as a process. It obeys the same file, but for ``tf``."""

import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import rclpy
import yaml
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState, LaserScan
from std_msgs.msg import Float64


def stamp(words):
    return Time(sec=int(words[0]), nanosec=int(words[1]))


def odometry(words):
    message = Odometry()
    message.header.stamp = stamp(words)
    at, turn = message.pose.pose.position, message.pose.pose.orientation
    at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w = map(float, words[2:])
    return message


def scan(words):
    message = LaserScan()
    message.header.stamp, message.header.frame_id = stamp(words), words[2].replace("::", "/")
    first, step, least, most, *message.ranges = map(float, words[3:])
    message.angle_min, message.angle_increment = first, step
    message.range_min, message.range_max = least, most
    return message


def joints(words):
    return JointState(name=words[::2], position=[float(w) for w in words[1::2]])


TO_ROS = {
    ("gz.msgs.Clock", "rosgraph_msgs/msg/Clock"): (Clock, lambda words: Clock(clock=stamp(words))),
    ("gz.msgs.Odometry", "nav_msgs/msg/Odometry"): (Odometry, odometry),
    ("gz.msgs.LaserScan", "sensor_msgs/msg/LaserScan"): (LaserScan, scan),
    ("gz.msgs.Model", "sensor_msgs/msg/JointState"): (JointState, joints),
}
TO_GAZEBO = {
    ("gz.msgs.Twist", "geometry_msgs/msg/Twist"): (Twist, lambda m: (m.linear.x, m.angular.z)),
    ("gz.msgs.Double", "std_msgs/msg/Float64"): (Float64, lambda m: (m.data, 0)),
}


def main(relay_program, file):
    entries = yaml.safe_load(Path(file).read_text())
    entries = [entry for entry in entries if entry["gz_type_name"] != "gz.msgs.Pose_V"]
    pairs = [entry[key] for entry in entries for key in ("gz_type_name", "gz_topic_name")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    relay = subprocess.Popen([relay_program, *pairs], **pipes)
    rclpy.init(args=[], signal_handler_options=rclpy.SignalHandlerOptions.NO)
    node, publishers = rclpy.create_node("stand_in_bridge"), {}

    def send(number, convert, message):
        print(number, *convert(message), file=relay.stdin, flush=True)

    for number, entry in enumerate(entries):
        types, topic = (entry["gz_type_name"], entry["ros_type_name"]), entry["ros_topic_name"]
        if entry["direction"] == "GZ_TO_ROS":
            kind, convert = TO_ROS[types]
            publishers[str(number)] = node.create_publisher(kind, topic, 10), convert
        else:
            kind, convert = TO_GAZEBO[types]
            node.create_subscription(kind, topic, partial(send, number, convert), 10)
    threading.Thread(target=rclpy.spin, args=[node], daemon=True).start()
    for line in relay.stdout:
        number, *words = line.split()
        publisher, convert = publishers[number]
        if publisher.get_subscription_count():
            publisher.publish(convert(words))


if __name__ == "__main__":
    main(*sys.argv[1:])
