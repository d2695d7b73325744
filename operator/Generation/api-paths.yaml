openapi: 3.0.3
info:
  title: Rondo publishing API
  version: v1alpha1
  description: Served on the admin port. Every call needs a token. An answer with an object has an ETag.
servers: [{url: /}]
security: [{token: []}]
paths:
  /api/objects:
    get:
      operationId: listObjects
      summary: List all objects in order of name or, with any parameter, one page of those that match
      parameters:
        - {name: q, in: query, description: Words that must all occur, schema: {type: string}}
        - {name: collection, in: query, description: It includes those below it, schema: {type: string}}
        - {name: tag, in: query, schema: {type: array, items: {type: string}}}
        - {name: phase, in: query, schema: {type: string, enum: [Pending, Ingesting, Ready, Degraded, Failed]}}
        - {name: sort, in: query, schema: {type: string, enum: [name, title, newest, views]}}
        - {name: limit, in: query, schema: {type: integer, default: 100, minimum: 1, maximum: 1000}}
        - {name: continue, in: query, description: From the last page, schema: {type: string}}
      responses:
        "200": {description: The objects, content: {application/json: {schema: {$ref: "#/components/schemas/ObjectList"}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: createObject
      summary: Create an object, with a name made from its title. A whole manifest may be sent instead
      requestBody: {$ref: "#/components/requestBodies/Spec"}
      responses:
        "202": {description: The new object, content: {application/json: {schema: {$ref: "#/components/schemas/Object"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/objects/{name}:
    parameters: [{$ref: "#/components/parameters/Name"}]
    get:
      operationId: getObject
      summary: Read an object and its status
      responses:
        "200": {description: The object, content: {application/json: {schema: {$ref: "#/components/schemas/Object"}}}}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: putObject
      summary: Create an object of this name, or replace its spec
      parameters:
        - {$ref: "#/components/parameters/IfMatch"}
        - {name: If-None-Match, in: header, description: With * it only creates, schema: {type: string}}
      requestBody: {$ref: "#/components/requestBodies/Spec"}
      responses:
        "202": {description: The object, content: {application/json: {schema: {$ref: "#/components/schemas/Object"}}}}
        default: {$ref: "#/components/responses/Error"}
    patch:
      operationId: changeObject
      summary: Change some fields of the spec. Null removes one, and a source, a poster or a list is replaced whole
      parameters: [{$ref: "#/components/parameters/IfMatch"}]
      requestBody: {$ref: "#/components/requestBodies/Spec"}
      responses:
        "202": {description: The object, content: {application/json: {schema: {$ref: "#/components/schemas/Object"}}}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteObject
      summary: Delete an object, its data and its uploads
      parameters: [{$ref: "#/components/parameters/IfMatch"}]
      responses:
        "202": {description: The deletion is ordered}
        default: {$ref: "#/components/responses/Error"}
  /api/objects/{name}/retry:
    parameters: [{$ref: "#/components/parameters/Name"}]
    post:
      operationId: retryObject
      summary: Try a failed ingest again
      responses:
        "202": {description: It will be tried}
        default: {$ref: "#/components/responses/Error"}
  /api/objects/{name}/end:
    parameters: [{$ref: "#/components/parameters/Name"}]
    post:
      operationId: endObject
      summary: End the broadcast of a live object
      parameters: [{$ref: "#/components/parameters/IfMatch"}]
      responses:
        "202": {description: It will end, content: {application/json: {schema: {$ref: "#/components/schemas/Object"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/objects/{name}/undelete:
    parameters: [{$ref: "#/components/parameters/Name"}]
    post:
      operationId: undeleteObject
      summary: Take back a deletion that a rope holds up
      parameters: [{$ref: "#/components/parameters/IfMatch"}]
      responses:
        "202": {description: The object, content: {application/json: {schema: {$ref: "#/components/schemas/Object"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/objects/{name}/revert:
    parameters: [{$ref: "#/components/parameters/Name"}]
    post:
      operationId: revertObject
      summary: Go back to a replaced version that is kept
      parameters:
        - {$ref: "#/components/parameters/IfMatch"}
        - {name: version, in: query, description: One of status.keptVersions. By default the last, schema: {type: string}}
      responses:
        "202": {description: The object, content: {application/json: {schema: {$ref: "#/components/schemas/Object"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/restore:
    post:
      operationId: restore
      summary: Bring back the library in the cluster's bucket, and take the prefix over. It needs the admin token
      parameters:
        - {name: keepExisting, in: query, description: Go on although other videos have some of the names, schema: {type: boolean}}
      responses:
        "200": {description: "The numbers restored and present, and the lists skipped and damaged"}
        default: {$ref: "#/components/responses/Error"}
  /api/objects/{name}/sign:
    parameters: [{$ref: "#/components/parameters/Name"}]
    post:
      operationId: signObject
      summary: Make the addresses of an object, signed if it needs that. A read-only token will do
      parameters:
        - {name: seconds, in: query, schema: {type: integer, default: 3600, minimum: 1, maximum: 31622400}}
        - {name: viewer, in: query, description: Whom the links are for, schema: {type: string, maxLength: 200}}
        - {name: maxStreams, in: query, description: How many streams that viewer may have at once, schema: {type: integer}}
        - {name: class, in: query, schema: {type: string, enum: [Normal, High]}}
      responses:
        "200": {description: The addresses, content: {application/json: {schema: {$ref: "#/components/schemas/Links"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/revocations:
    get:
      operationId: listRevocations
      summary: List the viewers who are revoked, and count the links
      responses:
        "200": {description: "links, and items with viewer and at"}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: revoke
      summary: Revoke one viewer or one link
      requestBody:
        required: true
        content: {application/json: {schema: {type: object, properties: {viewer: {type: string}, link: {type: string}}}}}
      responses:
        "200": {description: It holds on every node that answers}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: reinstateViewer
      summary: Let a revoked viewer's links play again
      parameters: [{name: viewer, in: query, required: true, schema: {type: string}}]
      responses:
        "200": {description: They play}
        default: {$ref: "#/components/responses/Error"}
  /api/views:
    get:
      operationId: listViews
      summary: List who watched what, newest first
      parameters:
        - {name: object, in: query, schema: {type: string}}
        - {name: objectId, in: query, description: For an earlier object of the same name, schema: {type: string}}
        - {name: collection, in: query, description: It includes those below it, schema: {type: string}}
        - {name: viewer, in: query, schema: {type: string}}
        - {name: format, in: query, description: CSV has all pages, schema: {type: string, enum: [json, csv]}}
        - {name: limit, in: query, schema: {type: integer, default: 100, minimum: 1, maximum: 1000}}
        - {name: continue, in: query, description: From the last page, schema: {type: string}}
      responses:
        "200": {description: "items, and continue unless this is the last page"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: eraseViews
      summary: Erase all records of one viewer
      parameters: [{name: viewer, in: query, required: true, schema: {type: string}}]
      responses:
        "200": {description: How many were erased}
        default: {$ref: "#/components/responses/Error"}
  /api/views/audience:
    get:
      operationId: getAudience
      summary: Count the newest 10,000 views by the stretches that they watched and stopped in
      parameters: [{name: object, in: query, required: true, schema: {type: string}}]
      responses:
        "200": {description: "views, estimated, stepSeconds, watched and stopped"}
        default: {$ref: "#/components/responses/Error"}
  /api/changes:
    get:
      operationId: listChanges
      summary: List who changed what, newest first
      parameters:
        - {name: limit, in: query, schema: {type: integer, default: 100, minimum: 1, maximum: 1000}}
        - {name: continue, in: query, description: From the last page, schema: {type: string}}
      responses:
        "200": {description: "items with at, who, method, path, target and status"}
        default: {$ref: "#/components/responses/Error"}
  /api/uploads:
    get:
      operationId: listUploads
      summary: Give the bytes of all uploads, and list those that no object uses
      responses:
        "200": {description: "bytes, and items with id, fileName, length and received"}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: createUpload
      summary: Begin an upload, by the tus protocol
      parameters:
        - {$ref: "#/components/parameters/Tus"}
        - {name: Upload-Length, in: header, required: true, schema: {type: integer}}
        - {name: Upload-Metadata, in: header, required: false, schema: {type: string}}
      responses:
        "201": {description: The Location header ends in the id for source.upload}
        default: {$ref: "#/components/responses/Error"}
  /api/uploads/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      operationId: downloadUpload
      summary: Download the file as it was sent
      responses:
        "200": {description: The file, content: {application/octet-stream: {schema: {type: string, format: binary}}}}
        default: {$ref: "#/components/responses/Error"}
    head:
      operationId: getUploadOffset
      summary: Ask how much has come
      parameters:
        - {$ref: "#/components/parameters/Tus"}
      responses:
        "204": {description: The Upload-Offset header says}
        default: {$ref: "#/components/responses/Error"}
    patch:
      operationId: appendToUpload
      summary: Send bytes from an offset on
      parameters:
        - {$ref: "#/components/parameters/Tus"}
        - {name: Upload-Offset, in: header, required: true, schema: {type: integer}}
      requestBody:
        content: {application/offset+octet-stream: {schema: {type: string, format: binary}}}
      responses:
        "204": {description: The Upload-Offset header says how much has come}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteUpload
      summary: Give up an upload that no object uses
      parameters:
        - {$ref: "#/components/parameters/Tus"}
      responses:
        "204": {description: It is deleted}
        default: {$ref: "#/components/responses/Error"}
  /api/cluster:
    get:
      operationId: getCluster
      summary: Read the spec of the cluster and the report of each node
      responses:
        "200": {description: The cluster}
        default: {$ref: "#/components/responses/Error"}
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  parameters:
    Name: {name: name, in: path, required: true, schema: {type: string}}
    IfMatch: {name: If-Match, in: header, description: The ETag that the object must have, schema: {type: string}}
    Tus: {name: Tus-Resumable, in: header, required: true, schema: {type: string, enum: ["1.0.0"]}}
  requestBodies:
    Spec:
      required: true
      content: {application/json: {schema: {$ref: "#/components/schemas/Spec"}}}
  responses:
    Error:
      description: Why the request was refused
      content: {application/json: {schema: {type: object, properties: {error: {type: string}}}}}
  schemas:
    Object:
      type: object
      properties:
        metadata: {type: object, properties: {name: {type: string}, generation: {type: integer}, creationTimestamp: {type: string}}}
        spec: {$ref: "#/components/schemas/Spec"}
        status: {$ref: "#/components/schemas/Status"}
    ObjectList:
      type: object
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Object"}}
        matches: {type: integer, description: With a query. How many there are on all pages}
        continue: {type: string, description: With a query. Absent on the last page}
    Links:
      type: object
      description: The addresses are bare paths when the cluster does not know its public URL.
      properties:
        query: {type: string, description: What to add to any address of the object. Empty when it needs no signature}
        expires: {type: string, format: date-time}
        embed: {type: string}
        hls: {type: string}
        dash: {type: string}
        poster: {type: string}
        download: {type: string}
        publish:
          type: object
          description: Where to send the feed of a live object. Only a token that may change things gets it
          properties: {rtmp: {type: string}, srt: {type: string}, http: {type: string}}
