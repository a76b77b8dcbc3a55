# yaml-language-server: $schema=../amr_scheduler/formats/site.schema.json
# A small synthetic clinic: the building and all times are assumptions.
format: 1
name: Synthetic Clinic
floors: [G, "1"]
depot: pharmacy
maps: {G: ../worlds/clinic/maps/G.yaml, "1": ../worlds/clinic/maps/1.yaml}

places:
  pharmacy: {floor: G, x: 0, y: -7, yaw: -1.57}
  outpatients: {floor: G, x: 0, y: 7, yaw: 1.57}
  emergency: {floor: G, x: 20, y: -7, yaw: -1.57}
  ward_a: {floor: "1", x: 0, y: 7, yaw: 1.57}
  ward_b: {floor: "1", x: 20, y: 7, yaw: 1.57}
  day_surgery: {floor: "1", x: 20, y: -7, yaw: -1.57}

junctions:
  g_west: {floor: G, x: 0, y: 0}
  g_hall: {floor: G, x: 10, y: 0}
  g_east: {floor: G, x: 20, y: 0}
  up_west: {floor: "1", x: 0, y: 0}
  up_hall: {floor: "1", x: 10, y: 0}
  up_east: {floor: "1", x: 20, y: 0}

corridors:
  - [pharmacy, g_west, outpatients]
  - [g_west, g_hall, g_east, emergency]
  - [g_hall, main, up_hall]
  - [ward_a, up_west, up_hall, up_east, ward_b]
  - [up_east, day_surgery]

elevators:
  main: {x: 10, y: 5, floors: [G, "1"], wait: {mean: 25, sd: 3}}

# As our robot drives in Gazebo.
travel:
  pace: {mean: 1.1, sd: 0.1}
  manoeuvre: {mean: 3, sd: 1.5}

# Brief, since Gazebo runs in real time.
handling:
  load: {mean: 15, sd: 3}
  service: {mean: 20, sd: 5}

robots:
  amr1: {capacity: 30}
  amr2: {capacity: 30}
