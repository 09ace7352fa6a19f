// Bits of a file's mode.
export const PERMISSION_BITS = 0o777;
export const READ_BITS = 0o444;
export const OWNER_RWX = 0o700;
export const OWNER_RX = 0o500;
export const SET_USER_ID = 0o4000;
export const SET_GROUP_ID = 0o2000;
