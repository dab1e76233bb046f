// The image's health check: exits 0 if the server on this machine answers. It loads nothing else, to be quick.
import http from 'node:http'
import https from 'node:https'

const { PORT, SIDETRACKED_TLS_CERT_FILE } = process.env
const { get } = SIDETRACKED_TLS_CERT_FILE ? https : http

// The certificate is for the public name, and nothing is sent that needs protecting.
get(
  { host: '127.0.0.1', port: PORT || 3000, path: '/health_check', rejectUnauthorized: false },
  ({ statusCode }) => process.exit(statusCode === 200 ? 0 : 1),
).on('error', () => process.exit(1))
