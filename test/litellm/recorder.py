"""A LiteLLM callback that writes down who LiteLLM billed for each call, and how much."""

import json
import os

import litellm
from litellm.integrations.custom_logger import CustomLogger


class Recorder(CustomLogger):
    async def async_log_success_event(self, kwargs, response_obj, start_time, end_time):
        logged = kwargs["standard_logging_object"]
        row = {
            "callId": kwargs["litellm_call_id"],
            # Not `end_user`, which falls back to the body and would hide a lost header.
            "payer": logged["metadata"]["user_api_key_end_user_id"],
            "runMetadata": logged["metadata"]["spend_logs_metadata"],
            "tags": logged["request_tags"],
            "model": logged["model_group"],
            "inputTokens": logged["prompt_tokens"],
            "outputTokens": logged["completion_tokens"],
            "costUsd": logged["response_cost"],
        }
        with open(os.environ["BILLING_RECORD"], "a", encoding="utf-8") as record:
            record.write(json.dumps(row) + "\n")


recorder = Recorder()


def install():
    """For a LiteLLM that has no config file to name the callback in."""
    litellm.callbacks.append(recorder)
