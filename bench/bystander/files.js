export const FILES = {}
