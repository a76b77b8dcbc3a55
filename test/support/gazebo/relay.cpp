// The Gazebo half of the stand-in bridge: it carries topics to and from lines of text.
//
// Arguments are pairs of a message type and a topic. Twist and Double go to Gazebo, and the other
// types come from it. A line is the pair's number and then the message's numbers.

#include <gz/msgs/clock.pb.h>
#include <gz/msgs/double.pb.h>
#include <gz/msgs/laserscan.pb.h>
#include <gz/msgs/model.pb.h>
#include <gz/msgs/odometry.pb.h>
#include <gz/msgs/twist.pb.h>

#include <gz/transport/Node.hh>
#include <iostream>
#include <map>
#include <mutex>
#include <sstream>

namespace msgs = gz::msgs;

void write(std::ostream& out, const msgs::Time& time) {
  out << ' ' << time.sec() << ' ' << time.nsec();
}

void write(std::ostream& out, const msgs::Clock& clock) { write(out, clock.sim()); }

void write(std::ostream& out, const msgs::Odometry& odometry) {
  write(out, odometry.header().stamp());
  const auto& at = odometry.pose().position();
  const auto& turn = odometry.pose().orientation();
  for (double value : {at.x(), at.y(), at.z(), turn.x(), turn.y(), turn.z(), turn.w()})
    out << ' ' << value;
}

void write(std::ostream& out, const msgs::LaserScan& scan) {
  write(out, scan.header().stamp());
  for (const auto& entry : scan.header().data())
    if (entry.key() == "frame_id") out << ' ' << entry.value(0);
  for (double value : {scan.angle_min(), scan.angle_step(), scan.range_min(), scan.range_max()})
    out << ' ' << value;
  for (double range : scan.ranges()) out << ' ' << range;
}

void write(std::ostream& out, const msgs::Model& model) {
  for (const auto& joint : model.joint())
    out << ' ' << joint.name() << ' ' << joint.axis1().position();
}

std::mutex output;

template <class Message>
void listen(gz::transport::Node& node, const char* topic, int number) {
  std::function<void(const Message&)> print = [number](const Message& message) {
    std::ostringstream line;
    line << number;
    write(line, message);
    std::lock_guard lock(output);
    std::cout << line.str() << std::endl;
  };
  node.Subscribe(topic, print);
}

int main(int count, char** arguments) {
  std::cin.tie(nullptr);
  gz::transport::Node node;
  std::map<int, gz::transport::Node::Publisher> twists, doubles;
  for (int number = 0; 2 * number + 2 < count; ++number) {
    const std::string type = arguments[2 * number + 1];
    const char* topic = arguments[2 * number + 2];
    if (type == "gz.msgs.Twist")
      twists[number] = node.Advertise<msgs::Twist>(topic);
    else if (type == "gz.msgs.Double")
      doubles[number] = node.Advertise<msgs::Double>(topic);
    else if (type == "gz.msgs.Clock")
      listen<msgs::Clock>(node, topic, number);
    else if (type == "gz.msgs.Odometry")
      listen<msgs::Odometry>(node, topic, number);
    else if (type == "gz.msgs.LaserScan")
      listen<msgs::LaserScan>(node, topic, number);
    else if (type == "gz.msgs.Model")
      listen<msgs::Model>(node, topic, number);
    else {
      std::cerr << "cannot carry " << type << '\n';
      return 1;
    }
  }
  int number;
  double first, second;
  while (std::cin >> number >> first >> second) {
    if (twists.count(number)) {
      msgs::Twist twist;
      twist.mutable_linear()->set_x(first);
      twist.mutable_angular()->set_z(second);
      twists[number].Publish(twist);
    } else {
      msgs::Double value;
      value.set_data(first);
      doubles.at(number).Publish(value);
    }
  }
}
