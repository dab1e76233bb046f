-- For wrk. Arguments: a file of "user token word" lines; the method; the path, with %s for the user; and the body.
-- In the path and the body, {word} stands for the line's word. A word that neither uses is sent as a DPoP proof.
-- In the body, {pass} alternates between 1 and 2, so that every edit changes something.
-- With a fifth argument, each request has an Idempotency-Key that starts with it.
local requests, sent, keyPrefix = {}, 0

function init(args)
  local file, method, path, body = args[1], args[2], args[3], args[4]
  keyPrefix = args[5]
  for pass = 1, body:find("{pass}") and 2 or 1 do
    for line in io.lines(file) do
      local user, token, word = line:match("(%S+) (%S+) ?(%S*)")
      local headers = { Authorization = "Bearer " .. token, ["Idempotency-Key"] = keyPrefix and "{key}" }
      if word ~= "" and not (path .. body):find("{word}") then
        headers.Authorization, headers.DPoP = "DPoP " .. token, word
      end
      if body ~= "" then headers["Content-Type"] = "application/json" end
      local content = body ~= "" and body:gsub("{word}", word):gsub("{pass}", pass) or nil
      requests[#requests + 1] = wrk.format(method, (path:format(user):gsub("{word}", word)), headers, content)
    end
  end
end

function request()
  sent = sent + 1
  local text = requests[(sent - 1) % #requests + 1]
  return keyPrefix and (text:gsub("{key}", keyPrefix .. sent, 1)) or text
end

function done(summary, latency)
  local e = summary.errors
  io.write(string.format('{"requests":%d,"seconds":%f,"failed":%d,"p50":%f,"p99":%f}\n',
    summary.requests, summary.duration / 1e6, e.connect + e.read + e.write + e.status + e.timeout,
    latency:percentile(50) / 1000, latency:percentile(99) / 1000))
end
