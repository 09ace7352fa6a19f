"""Prints OTLP trace exports as JSON, having read each with the official protobuf definitions.

Each line of the input is a content type and a body in base64.
"""

import base64
import json
import sys

from google.protobuf import json_format
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

IDS = ("traceId", "spanId", "parentSpanId")


def with_ids_in_base64(member):
    """OTLP's JSON writes ids in hex, where protobuf's own has base64."""
    return {k: base64.b64encode(bytes.fromhex(v)).decode() if k in IDS else v for k, v in member.items()}


for line in sys.stdin:
    kind, encoded = line.split()
    body = base64.b64decode(encoded)
    request = ExportTraceServiceRequest()
    if kind == "application/json":
        json_format.ParseDict(json.loads(body, object_hook=with_ids_in_base64), request)
    else:
        request.ParseFromString(body)
    print(json.dumps(json_format.MessageToDict(request)))
