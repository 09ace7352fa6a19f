/** Fields that name a payer, a key or a destination, or that carry other fields and headers inside them. */
const NEVER_ALLOWED =
  /^(user|metadata|safety_identifier|billing_policy|user_profile_id|workspace_id|user_config|headers|extra_(body|headers|query)|api_(key|base)|base_url|proxy_server_request|(litellm|user_api)_.*)$/;

/** Whether `--allow-field` may name this field. */
export const canAllowField = (name: string): boolean => !NEVER_ALLOWED.test(name);
