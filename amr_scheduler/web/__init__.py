"""The dashboard's pages and server, and the HTML reports. Nothing here needs ROS."""
