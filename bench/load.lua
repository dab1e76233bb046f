-- For wrk. Arguments: a file of "user token" lines, with a third word for a DPoP proof, the method, and the path with %s for the user.
local requests, sent = {}, 0

function init(args)
  local body = args[2] == "POST" and '{"title":"Book the flight"}' or nil
  for line in io.lines(args[1]) do
    local user, token, proof = line:match("(%S+) (%S+) ?(%S*)")
    local headers = { Authorization = "Bearer " .. token, ["Content-Type"] = body and "application/json" }
    if proof ~= "" then headers.Authorization, headers.DPoP = "DPoP " .. token, proof end
    requests[#requests + 1] = wrk.format(args[2], args[3]:format(user), headers, body)
  end
end

function request()
  sent = sent + 1
  return requests[(sent - 1) % #requests + 1]
end

function done(summary, latency)
  local e = summary.errors
  io.write(string.format('{"requests":%d,"seconds":%f,"failed":%d,"p50":%f,"p99":%f}\n',
    summary.requests, summary.duration / 1e6, e.connect + e.read + e.write + e.status + e.timeout,
    latency:percentile(50) / 1000, latency:percentile(99) / 1000))
end
