-- The DPoP proofs that were used, until they are too old to pass.
create table proofs (
  -- A hash of the key and the "jti".
  id text collate "C" primary key,
  expires_at timestamptz not null
);
