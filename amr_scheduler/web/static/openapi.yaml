openapi: 3.1.0
info:
  title: amr_scheduler
  version: set when it is served
  summary: Order and follow the deliveries of a hospital's robots.
  description: >-
    Later releases keep these routes and keys, and may add more, so ignore keys that you do not know.
    Every call may be sent again if it has the same `Idempotency-Key`, and a request if it has the same `id`.
    A body has at most 8 KiB. Each user may make 200 reads and 40 writes a second from each address.
  license: {name: Apache-2.0, identifier: Apache-2.0}
servers: [{url: /}]
security: [{token: []}]

paths:
  /api/state:
    get:
      operationId: getState
      summary: The fleet now
      responses:
        "200":
          description: While `connected` is false, all but the robots are the last that were heard.
          content: {application/json: {schema: {$ref: "#/components/schemas/State"}}}
        <<: &guarded
          "401": {$ref: "#/components/responses/NoCredentials"}
          "403": {$ref: "#/components/responses/Forbidden"}
          "429": {$ref: "#/components/responses/TooMany"}
  /api/requests/{id}:
    get:
      operationId: getRequest
      summary: One request, however old, with its audit trail
      parameters:
        - {name: id, in: path, required: true, schema: {type: string}}
      responses:
        "200":
          description: Its events are in the order of their recording.
          content: {application/json: {schema: {$ref: "#/components/schemas/History"}}}
        "404": {$ref: "#/components/responses/Unknown"}
        "503": {$ref: "#/components/responses/OutOfReach"}
        "504": {$ref: "#/components/responses/NoAnswer"}
        <<: *guarded
  /api/submit:
    post:
      operationId: submit
      summary: Request a delivery
      description: For an operator, or for a ward from or to one of its places.
      parameters: &keyed [{$ref: "#/components/parameters/IdempotencyKey"}]
      requestBody:
        required: true
        content:
          application/json:
            example: {id: rx-101, destination: icu_a, priority: stat, weight: 0.5, latest: "+10"}
            schema:
              type: object
              required: [destination]
              additionalProperties: false
              properties:
                id: {$ref: "#/components/schemas/OptionalText", description: By default a new one.}
                destination: {$ref: "#/components/schemas/Name"}
                origin: {$ref: "#/components/schemas/OptionalText", description: By default the depot.}
                category: {$ref: "#/components/schemas/OptionalText", description: One of the site's.}
                priority: {enum: [routine, urgent, stat], default: routine}
                weight: {type: [number, "null"], minimum: 0, description: Kilograms.}
                slots: {type: [integer, "null"], minimum: 0, default: 1, description: Compartments.}
                service: {type: [number, "null"], minimum: 0, description: Seconds of the hand-over.}
                ready: {$ref: "#/components/schemas/TypedTime", description: When it can be loaded.}
                earliest: {$ref: "#/components/schemas/TypedTime", description: Not handed over before.}
                latest: {$ref: "#/components/schemas/TypedTime", description: Its deadline.}
      responses: &ordered
        "200": {$ref: "#/components/responses/Done"}
        "400": {$ref: "#/components/responses/BadBody"}
        "408": {$ref: "#/components/responses/BadBody"}
        "413": {$ref: "#/components/responses/BadBody"}
        "415": {$ref: "#/components/responses/BadBody"}
        "422": {$ref: "#/components/responses/Refused"}
        "503": {$ref: "#/components/responses/OutOfReach"}
        "504": {$ref: "#/components/responses/NoAnswer"}
        <<: *guarded
  /api/cancel:
    post:
      operationId: cancel
      summary: Cancel a request
      description: For an operator, or a ward at either end. An item on board goes back to its origin.
      parameters: *keyed
      requestBody:
        required: true
        content:
          application/json:
            example: {id: rx-101}
            schema:
              type: object
              required: [id]
              additionalProperties: false
              properties:
                id: {$ref: "#/components/schemas/Name"}
      responses: *ordered
  /api/confirm:
    post:
      operationId: confirm
      summary: Tell a waiting robot that an item has been put in, or taken out
      description: For an operator, or a ward at either end.
      parameters: *keyed
      requestBody:
        required: true
        content:
          application/json:
            example: {robot: amr1, id: rx-101, place: icu_a}
            schema:
              type: object
              required: [robot, id]
              additionalProperties: false
              properties:
                robot: {$ref: "#/components/schemas/Name"}
                id: {$ref: "#/components/schemas/Name"}
                place:
                  $ref: "#/components/schemas/OptionalText"
                  description: Where the robot must be, so that a late word for the load cannot confirm the hand-over.
      responses: *ordered
  /api/settle:
    post:
      operationId: settle
      summary: Say what became of an item on a lost or stuck robot
      description: For an operator. With `resend`, the item or its replacement is at its origin.
      parameters: *keyed
      requestBody:
        required: true
        content:
          application/json:
            example: {id: rx-101, outcome: delivered, note: taken to the ward by hand}
            schema:
              type: object
              required: [id, outcome]
              additionalProperties: false
              properties:
                id: {$ref: "#/components/schemas/Name"}
                outcome: {enum: [delivered, failed, resend]}
                note: {$ref: "#/components/schemas/OptionalText"}
      responses: *ordered
  /api/robot:
    post:
      operationId: setInService
      summary: Take a robot out of service, or put it back
      description: For an operator.
      parameters: *keyed
      requestBody:
        required: true
        content:
          application/json:
            example: {robot: amr2, in_service: false}
            schema:
              type: object
              required: [robot, in_service]
              additionalProperties: false
              properties:
                robot: {$ref: "#/components/schemas/Name"}
                in_service: {type: boolean}
      responses: *ordered
  /api/close:
    post:
      operationId: setClosed
      summary: Close or open a zone, a door, an elevator or a place
      description: For an operator. Opening what a lost or stuck robot holds also says that it is clear.
      parameters: *keyed
      requestBody:
        required: true
        content:
          application/json:
            example: {name: east, closed: true, until: "+30"}
            schema:
              type: object
              required: [name, closed]
              additionalProperties: false
              properties:
                name: {$ref: "#/components/schemas/Name"}
                closed: {type: boolean}
                until: {$ref: "#/components/schemas/TypedTime", description: When it opens by itself.}
      responses: *ordered
  /api/openapi.json:
    get:
      operationId: getDescription
      summary: This document
      responses:
        "200": {description: OpenAPI 3.1., content: {application/json: {schema: {type: object}}}}
        <<: *guarded
  /metrics:
    get:
      operationId: getMetrics
      summary: Metrics for Prometheus
      responses:
        "200": {description: Its text format., content: {text/plain: {schema: {type: string}}}}
        <<: *guarded
  /health:
    get:
      operationId: getHealth
      summary: Whether orders can be taken
      security: []
      responses:
        "200": {$ref: "#/components/responses/Health"}
        "503": {$ref: "#/components/responses/Health"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/TooMany"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: From `amr-scheduler user add NAME --token`.}
  parameters:
    IdempotencyKey:
      name: Idempotency-Key
      in: header
      description: A call with the user, key and body of one that succeeded gets the same answer, and does nothing.
      schema: {type: string, maxLength: 256}
  responses:
    Done:
      description: It is done, and in the journal.
      content: &answer {application/json: {schema: {$ref: "#/components/schemas/Answer"}}}
    BadBody: {description: "The body is wrong, too slow, too large, or not JSON.", content: *answer}
    NoCredentials: {description: "No credentials, or wrong ones.", content: *answer}
    Forbidden:
      description: The role or the ward may not, the Host or the origin is foreign, or the dashboard is read-only.
      content: *answer
    Unknown: {description: No request has this id., content: *answer}
    Refused: {description: The scheduler or the robot refuses., content: *answer}
    TooMany:
      description: Too many calls. Nothing was done.
      headers: {Retry-After: {description: Seconds., schema: {type: integer}}}
      content: *answer
    OutOfReach: {description: The scheduler or its journal is out of reach. Nothing was done., content: *answer}
    NoAnswer:
      description: The scheduler did not answer in time, and may have acted. Repeat the call with the answer's `id`.
      content: *answer
    Health:
      description: It is 200 if all are true.
      content:
        application/json:
          schema:
            type: object
            required: [ok, scheduler, journal, users_file]
            properties:
              ok: {type: boolean}
              scheduler: {type: boolean, description: It is in reach.}
              journal: {type: boolean, description: Its last write succeeded.}
              users_file: {type: boolean, description: "It can be read, if there is one."}
  schemas:
    Name: {type: string, minLength: 1, maxLength: 256}
    OptionalText: {type: [string, "null"], maxLength: 256}
    TypedTime:
      type: [string, "null"]
      description: "`2027-03-01T10:30` with or without an offset, `10:30` on the site's clocks, or `+20` minutes."
    Time: {type: [string, "null"], format: date-time}
    Share: {type: [number, "null"], minimum: 0, maximum: 1}
    Texts: {type: array, items: {type: string}}
    RequestState: {enum: [queued, planned, on_board, cancelling, stranded, delivered, cancelled, rejected, failed]}
    Answer:
      type: object
      required: [success, reason]
      properties:
        success: {type: boolean}
        reason: {type: string, description: Why not. Its wording may change.}
        id: {type: string}
        robot: {type: string}
        name: {type: string}
    Request:
      type: object
      required: &of_request [id, destination, priority, state, robot, eta, deadline, on_time, reason, origin, category, requested_by]
      properties: &request
        id: {type: string}
        destination: {type: string}
        origin: {type: string, description: Empty if the request left it to be the depot.}
        category: {type: string}
        priority: {enum: [routine, urgent, stat, ""], description: Empty if it was rejected for an unknown one.}
        state: {$ref: "#/components/schemas/RequestState"}
        robot: {type: string}
        eta: {$ref: "#/components/schemas/Time", description: "The expected arrival, then the actual one."}
        deadline: {$ref: "#/components/schemas/Time"}
        on_time: {type: number, minimum: 0, maximum: 1, description: A probability; 1 or 0 once it is there.}
        reason: {type: string}
        requested_by: {type: string}
    History:
      type: object
      allOf: [{required: *of_request}, {required: [events]}]
      properties:
        <<: *request
        events:
          type: array
          items:
            type: object
            required: [time, state, robot, reason, by]
            properties:
              time: {$ref: "#/components/schemas/Time"}
              state: {$ref: "#/components/schemas/RequestState"}
              robot: {type: string}
              reason: {type: string}
              by: {type: string, description: Who caused it. Empty if nobody gave a name.}
    Robot:
      type: object
      required: [name, time, state, floor, x, "y", battery, on_board, detail, in_service, to_confirm]
      properties:
        name: {type: string}
        time: {$ref: "#/components/schemas/Time", description: Of its last status.}
        state: {enum: [idle, working, charging, not_ready, fault]}
        floor: {type: string}
        x: {type: [number, "null"]}
        "y": {type: [number, "null"]}
        battery: {type: [number, "null"], description: From 0 to 1.}
        on_board: {$ref: "#/components/schemas/Texts"}
        detail: {type: string}
        in_service: {type: boolean}
        to_confirm: {$ref: "#/components/schemas/Texts", description: The ids for which it waits for a person.}
    State:
      type: object
      required: [time, connected, requests, robots, checks, grants, closed, fire_alarm, by_priority]
      properties:
        time: {$ref: "#/components/schemas/Time"}
        connected: {type: boolean}
        requests:
          type: array
          description: The open ones, those at risk first, then those that ended in the last 15 minutes.
          items: {$ref: "#/components/schemas/Request"}
        robots: {type: array, description: Those that have reported., items: {$ref: "#/components/schemas/Robot"}}
        checks:
          type: array
          items:
            type: object
            required: [subject, level, message]
            properties:
              subject: {type: string}
              level: {enum: [ok, warn, error]}
              message: {type: string}
        grants:
          type: array
          items:
            type: object
            required: [robot, reserved, waits_for, behind]
            properties:
              robot: {type: string}
              reserved: {$ref: "#/components/schemas/Texts"}
              waits_for: {type: string}
              behind: {$ref: "#/components/schemas/Texts"}
        closed: {$ref: "#/components/schemas/Texts", description: "Each a kind and a name, as `elevator east`."}
        fire_alarm: {type: boolean}
        by_priority:
          type: object
          description: Of the requests that were delivered or have failed since midnight.
          additionalProperties:
            type: object
            required: [requests, on_time, promised_on_time, quoted_on_time]
            properties:
              requests: {type: integer}
              on_time: {$ref: "#/components/schemas/Share"}
              promised_on_time: {$ref: "#/components/schemas/Share", description: The mean probability at loading.}
              quoted_on_time: {$ref: "#/components/schemas/Share", description: The mean first probability.}
