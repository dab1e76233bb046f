SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

CREATE SCHEMA pgboss;

CREATE TYPE pgboss.job_state AS ENUM (
    'created',
    'retry',
    'active',
    'completed',
    'cancelled',
    'failed'
);

CREATE TYPE public.todo_priority AS ENUM (
    'none',
    'low',
    'medium',
    'high'
);

CREATE FUNCTION pgboss.create_queue(queue_name text, options json) RETURNS void
    LANGUAGE plpgsql
    AS $_$
    DECLARE
      table_name varchar := 'j' || encode(sha224(queue_name::bytea), 'hex');
      queue_created_on timestamptz;
    BEGIN

      WITH q as (
      INSERT INTO pgboss.queue (
        name,
        policy,
        retry_limit,
        retry_delay,
        retry_backoff,
        expire_seconds,
        retention_minutes,
        dead_letter,
        partition_name
      )
      VALUES (
        queue_name,
        options->>'policy',
        (options->>'retryLimit')::int,
        (options->>'retryDelay')::int,
        (options->>'retryBackoff')::bool,
        (options->>'expireInSeconds')::int,
        (options->>'retentionMinutes')::int,
        options->>'deadLetter',
        table_name
      )
      ON CONFLICT DO NOTHING
      RETURNING created_on
      )
      SELECT created_on into queue_created_on from q;

      IF queue_created_on IS NULL THEN
        RETURN;
      END IF;

      EXECUTE format('CREATE TABLE pgboss.%I (LIKE pgboss.job INCLUDING DEFAULTS)', table_name);

      EXECUTE format('ALTER TABLE pgboss.%1$I ADD PRIMARY KEY (name, id)', table_name);
      EXECUTE format('ALTER TABLE pgboss.%1$I ADD CONSTRAINT q_fkey FOREIGN KEY (name) REFERENCES pgboss.queue (name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED', table_name);
      EXECUTE format('ALTER TABLE pgboss.%1$I ADD CONSTRAINT dlq_fkey FOREIGN KEY (dead_letter) REFERENCES pgboss.queue (name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED', table_name);
      EXECUTE format('CREATE UNIQUE INDEX %1$s_i1 ON pgboss.%1$I (name, COALESCE(singleton_key, '''')) WHERE state = ''created'' AND policy = ''short''', table_name);
      EXECUTE format('CREATE UNIQUE INDEX %1$s_i2 ON pgboss.%1$I (name, COALESCE(singleton_key, '''')) WHERE state = ''active'' AND policy = ''singleton''', table_name);
      EXECUTE format('CREATE UNIQUE INDEX %1$s_i3 ON pgboss.%1$I (name, state, COALESCE(singleton_key, '''')) WHERE state <= ''active'' AND policy = ''stately''', table_name);
      EXECUTE format('CREATE UNIQUE INDEX %1$s_i4 ON pgboss.%1$I (name, singleton_on, COALESCE(singleton_key, '''')) WHERE state <> ''cancelled'' AND singleton_on IS NOT NULL', table_name);
      EXECUTE format('CREATE INDEX %1$s_i5 ON pgboss.%1$I (name, start_after) INCLUDE (priority, created_on, id) WHERE state < ''active''', table_name);

      EXECUTE format('ALTER TABLE pgboss.%I ADD CONSTRAINT cjc CHECK (name=%L)', table_name, queue_name);
      EXECUTE format('ALTER TABLE pgboss.job ATTACH PARTITION pgboss.%I FOR VALUES IN (%L)', table_name, queue_name);
    END;
    $_$;

CREATE FUNCTION pgboss.delete_queue(queue_name text) RETURNS void
    LANGUAGE plpgsql
    AS $$
    DECLARE
      table_name varchar;
    BEGIN
      WITH deleted as (
        DELETE FROM pgboss.queue
        WHERE name = queue_name
        RETURNING partition_name
      )
      SELECT partition_name from deleted INTO table_name;

      EXECUTE format('DROP TABLE IF EXISTS pgboss.%I', table_name);
    END;
    $$;

CREATE FUNCTION public.drop_search_words() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
begin
  new.search_words := null;
  return new;
end $$;

CREATE FUNCTION public.fill_share_owner() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
begin
  new.owner_id := (select owner_id from todos where id = new.todo_id);
  return new;
end $$;

CREATE FUNCTION public.keep_search_words() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
begin
  new.search_words := old.search_words;
  return new;
end $$;

CREATE FUNCTION public.todo_fields(title text, notes text, completed_at timestamp with time zone, due_at timestamp with time zone, due_is_day boolean, priority public.todo_priority, tags text[], sort_order double precision, version integer, created_at timestamp with time zone, updated_at timestamp with time zone, list_id uuid, parent_id uuid, recurrence text, next_id uuid, deleted_at timestamp with time zone) RETURNS text
    LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE
    SET extra_float_digits TO '1'
    AS $$
declare
  day constant text := E'"\\""YYYY-MM-DD"\\""';
  instant constant text := E'"\\""YYYY-MM-DD"T"HH24:MI:SS.MS"Z\\""';
begin
  -- A user's text must go through to_json(). concat() skips a null, so "deletedAt" appears only in the trash.
  return concat(
    '"title":', to_json(title),
    ',"notes":', to_json(notes),
    ',"completed":', (completed_at is not null)::text,
    ',"completedAt":', coalesce(to_char(completed_at at time zone 'UTC', instant), 'null'),
    ',"due":', coalesce(to_char(due_at at time zone 'UTC', case when due_is_day then day else instant end), 'null'),
    ',"priority":"', priority, '"',
    ',"tags":', to_json(tags),
    ',"order":', sort_order,
    ',"version":', version,
    ',"createdAt":', to_char(created_at at time zone 'UTC', instant),
    ',"updatedAt":', to_char(updated_at at time zone 'UTC', instant),
    ',"listId":', coalesce('"' || list_id || '"', 'null'),
    ',"parentId":', coalesce('"' || parent_id || '"', 'null'),
    ',"recurrence":', coalesce(recurrence, 'null'),
    ',"nextId":', coalesce('"' || next_id || '"', 'null'),
    ',"deletedAt":' || to_char(deleted_at at time zone 'UTC', instant));
end $$;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE pgboss.archive (
    id uuid NOT NULL,
    name text NOT NULL,
    priority integer NOT NULL,
    data jsonb,
    state pgboss.job_state NOT NULL,
    retry_limit integer NOT NULL,
    retry_count integer NOT NULL,
    retry_delay integer NOT NULL,
    retry_backoff boolean NOT NULL,
    start_after timestamp with time zone NOT NULL,
    started_on timestamp with time zone,
    singleton_key text,
    singleton_on timestamp without time zone,
    expire_in interval NOT NULL,
    created_on timestamp with time zone NOT NULL,
    completed_on timestamp with time zone,
    keep_until timestamp with time zone NOT NULL,
    output jsonb,
    dead_letter text,
    policy text,
    archived_on timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE pgboss.job (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    priority integer DEFAULT 0 NOT NULL,
    data jsonb,
    state pgboss.job_state DEFAULT 'created'::pgboss.job_state NOT NULL,
    retry_limit integer DEFAULT 2 NOT NULL,
    retry_count integer DEFAULT 0 NOT NULL,
    retry_delay integer DEFAULT 0 NOT NULL,
    retry_backoff boolean DEFAULT false NOT NULL,
    start_after timestamp with time zone DEFAULT now() NOT NULL,
    started_on timestamp with time zone,
    singleton_key text,
    singleton_on timestamp without time zone,
    expire_in interval DEFAULT '00:15:00'::interval NOT NULL,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    completed_on timestamp with time zone,
    keep_until timestamp with time zone DEFAULT (now() + '14 days'::interval) NOT NULL,
    output jsonb,
    dead_letter text,
    policy text
)
PARTITION BY LIST (name);

CREATE TABLE pgboss.j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2 (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    priority integer DEFAULT 0 NOT NULL,
    data jsonb,
    state pgboss.job_state DEFAULT 'created'::pgboss.job_state NOT NULL,
    retry_limit integer DEFAULT 2 NOT NULL,
    retry_count integer DEFAULT 0 NOT NULL,
    retry_delay integer DEFAULT 0 NOT NULL,
    retry_backoff boolean DEFAULT false NOT NULL,
    start_after timestamp with time zone DEFAULT now() NOT NULL,
    started_on timestamp with time zone,
    singleton_key text,
    singleton_on timestamp without time zone,
    expire_in interval DEFAULT '00:15:00'::interval NOT NULL,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    completed_on timestamp with time zone,
    keep_until timestamp with time zone DEFAULT (now() + '14 days'::interval) NOT NULL,
    output jsonb,
    dead_letter text,
    policy text,
    CONSTRAINT cjc CHECK ((name = 'webhook'::text))
);

CREATE TABLE pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    priority integer DEFAULT 0 NOT NULL,
    data jsonb,
    state pgboss.job_state DEFAULT 'created'::pgboss.job_state NOT NULL,
    retry_limit integer DEFAULT 2 NOT NULL,
    retry_count integer DEFAULT 0 NOT NULL,
    retry_delay integer DEFAULT 0 NOT NULL,
    retry_backoff boolean DEFAULT false NOT NULL,
    start_after timestamp with time zone DEFAULT now() NOT NULL,
    started_on timestamp with time zone,
    singleton_key text,
    singleton_on timestamp without time zone,
    expire_in interval DEFAULT '00:15:00'::interval NOT NULL,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    completed_on timestamp with time zone,
    keep_until timestamp with time zone DEFAULT (now() + '14 days'::interval) NOT NULL,
    output jsonb,
    dead_letter text,
    policy text,
    CONSTRAINT cjc CHECK ((name = 'purge'::text))
);

CREATE TABLE pgboss.queue (
    name text NOT NULL,
    policy text,
    retry_limit integer,
    retry_delay integer,
    retry_backoff boolean,
    expire_seconds integer,
    retention_minutes integer,
    dead_letter text,
    partition_name text,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    updated_on timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE pgboss.schedule (
    name text NOT NULL,
    cron text NOT NULL,
    timezone text,
    data jsonb,
    options jsonb,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    updated_on timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE pgboss.subscription (
    event text NOT NULL,
    name text NOT NULL,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    updated_on timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE pgboss.version (
    version integer NOT NULL,
    maintained_on timestamp with time zone,
    cron_on timestamp with time zone,
    monitored_on timestamp with time zone
);

CREATE TABLE public.blocked_shares (
    todo_id uuid NOT NULL,
    user_id text NOT NULL COLLATE pg_catalog."C",
    owner_id text NOT NULL COLLATE pg_catalog."C",
    role text NOT NULL,
    CONSTRAINT blocked_shares_role_check CHECK ((role = ANY (ARRAY['viewer'::text, 'editor'::text])))
);

CREATE TABLE public.blocks (
    user_id text NOT NULL COLLATE pg_catalog."C",
    blocked_id text NOT NULL COLLATE pg_catalog."C",
    created_at timestamp with time zone NOT NULL
);

CREATE TABLE public.breaks (
    at bigint NOT NULL,
    version_floor integer NOT NULL
);

CREATE TABLE public.changes (
    user_id text NOT NULL COLLATE pg_catalog."C",
    todo_id uuid NOT NULL,
    seq bigint NOT NULL,
    removed_at timestamp with time zone,
    is_list boolean DEFAULT false NOT NULL
);

CREATE TABLE public.deliveries (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    webhook_id uuid NOT NULL,
    event text NOT NULL,
    payload text,
    state text DEFAULT 'pending'::text NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    response_status integer,
    error text,
    created_at timestamp with time zone NOT NULL,
    attempted_at timestamp with time zone,
    next_attempt_at timestamp with time zone,
    taken_at timestamp with time zone,
    CONSTRAINT deliveries_state_check CHECK ((state = ANY (ARRAY['pending'::text, 'delivered'::text, 'failed'::text])))
);

CREATE TABLE public.feeds (
    user_id text NOT NULL COLLATE pg_catalog."C",
    head bigint NOT NULL,
    floor bigint NOT NULL
);

CREATE TABLE public.idempotency_keys (
    user_id text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    fingerprint text NOT NULL,
    reply text NOT NULL,
    created_at timestamp with time zone NOT NULL
);

CREATE TABLE public.invitations (
    id uuid NOT NULL,
    code_hash text NOT NULL COLLATE pg_catalog."C",
    owner_id text NOT NULL COLLATE pg_catalog."C",
    list_id uuid,
    todo_id uuid,
    role text NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    CONSTRAINT invitations_check CHECK ((num_nonnulls(list_id, todo_id) = 1)),
    CONSTRAINT invitations_role_check CHECK ((role = ANY (ARRAY['viewer'::text, 'editor'::text])))
);

CREATE TABLE public.lists (
    id uuid NOT NULL,
    owner_id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    sort_order double precision NOT NULL,
    imported_from uuid,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL
);

CREATE TABLE public.members (
    list_id uuid NOT NULL,
    user_id text NOT NULL COLLATE pg_catalog."C",
    owner_id text NOT NULL COLLATE pg_catalog."C",
    role text NOT NULL,
    CONSTRAINT members_role_check CHECK ((role = ANY (ARRAY['viewer'::text, 'editor'::text])))
);

CREATE TABLE public.migrations (
    name text NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE public.proofs (
    id text NOT NULL COLLATE pg_catalog."C",
    expires_at timestamp with time zone NOT NULL
);

CREATE TABLE public.reminders (
    todo_id uuid NOT NULL,
    webhook_id uuid NOT NULL,
    fire_at timestamp with time zone NOT NULL,
    is_armed boolean NOT NULL,
    has_fired boolean NOT NULL
);

CREATE TABLE public.revocations (
    key text NOT NULL COLLATE pg_catalog."C",
    seq bigint NOT NULL,
    issued_until double precision NOT NULL,
    keep_until double precision NOT NULL,
    holder text COLLATE pg_catalog."C"
);

CREATE TABLE public.sessions (
    id text NOT NULL COLLATE pg_catalog."C",
    user_id text COLLATE pg_catalog."C",
    sealed text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL
);

CREATE TABLE public.shares (
    todo_id uuid NOT NULL,
    user_id text NOT NULL COLLATE pg_catalog."C",
    role text NOT NULL,
    owner_id text NOT NULL COLLATE pg_catalog."C",
    is_accepted boolean DEFAULT false NOT NULL,
    CONSTRAINT shares_role_check CHECK ((role = ANY (ARRAY['viewer'::text, 'editor'::text])))
);

CREATE TABLE public.timeline (
    is_only boolean DEFAULT true NOT NULL,
    id text NOT NULL,
    CONSTRAINT timeline_is_only_check CHECK (is_only)
);

CREATE TABLE public.todos (
    id uuid NOT NULL,
    owner_id text NOT NULL COLLATE pg_catalog."C",
    title text NOT NULL,
    notes text NOT NULL,
    completed_at timestamp with time zone,
    due_at timestamp with time zone,
    due_is_day boolean NOT NULL,
    priority public.todo_priority NOT NULL,
    tags text[] NOT NULL,
    sort_order double precision NOT NULL,
    version integer DEFAULT 1 NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    deleted_at timestamp with time zone,
    search_text text NOT NULL COLLATE pg_catalog."C",
    imported_from uuid,
    search_words text COLLATE pg_catalog."C",
    list_id uuid,
    parent_id uuid,
    deletion_id uuid,
    recurrence text,
    series_start timestamp with time zone,
    next_id uuid,
    is_copy boolean DEFAULT false NOT NULL,
    fields text GENERATED ALWAYS AS (public.todo_fields(title, notes, completed_at, due_at, due_is_day, priority, tags, sort_order, version, created_at, updated_at, list_id, parent_id, recurrence, next_id, deleted_at)) STORED NOT NULL,
    copied_from uuid
);

CREATE TABLE public.users (
    id text NOT NULL COLLATE pg_catalog."C",
    provider text NOT NULL,
    name text,
    email text,
    todo_count integer DEFAULT 0 NOT NULL,
    trash_count integer DEFAULT 0 NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    webhook_count integer DEFAULT 0 NOT NULL
);

CREATE TABLE public.webhooks (
    id uuid NOT NULL,
    user_id text NOT NULL COLLATE pg_catalog."C",
    url text NOT NULL,
    events text[] NOT NULL,
    time_zone text NOT NULL,
    secret text NOT NULL,
    todos_url text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    backlog integer DEFAULT 0 NOT NULL,
    failing_since timestamp with time zone,
    disabled_at timestamp with time zone,
    disabled_reason text,
    paused_until timestamp with time zone,
    credentials text
);

ALTER TABLE ONLY pgboss.job ATTACH PARTITION pgboss.j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2 FOR VALUES IN ('webhook');

ALTER TABLE ONLY pgboss.job ATTACH PARTITION pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 FOR VALUES IN ('purge');

INSERT INTO pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 VALUES ('4a024f02-119c-49f3-8b93-3b7d8c04d9aa', 'purge', 0, '{}', 'created', 0, 0, 0, false, '2026-12-24 16:02:37.033862+00', NULL, NULL, NULL, '00:10:00', '2026-12-24 15:52:37.033862+00', NULL, '2027-01-07 16:02:37.033862+00', NULL, NULL, 'short');

INSERT INTO pgboss.queue VALUES ('webhook', 'standard', 100, 1, NULL, 30, NULL, NULL, 'j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2', '2026-12-24 15:52:36.95746+00', '2026-12-24 15:52:36.95746+00');
INSERT INTO pgboss.queue VALUES ('purge', 'short', 0, NULL, NULL, 600, NULL, NULL, 'j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1', '2026-12-24 15:52:36.95746+00', '2026-12-24 15:52:36.95746+00');

INSERT INTO pgboss.version VALUES (24, NULL, NULL, NULL);

INSERT INTO public.blocked_shares VALUES ('01a2a8c1-2063-75aa-a28d-e5db9148f941', 'keeper', 'blocked', 'viewer');

INSERT INTO public.blocks VALUES ('keeper', 'blocked', '2026-12-01 09:00:00.24+00');

INSERT INTO public.breaks VALUES (1798127557712641, 30901958);

INSERT INTO public.changes VALUES ('auth0|owner', '01a2a8c1-1ca8-7016-ad57-e972dcee5bf4', 1798127557885509, NULL, false);
INSERT INTO public.changes VALUES ('friend', '01a2a8c1-1ca8-7016-ad57-e972dcee5bf4', 1798127557885509, NULL, false);
INSERT INTO public.changes VALUES ('auth0|owner', '01a2a8c1-1cb8-7285-a6e1-fbdb2f677e95', 1798127557899344, '2026-12-01 09:00:00.06+00', false);
INSERT INTO public.changes VALUES ('auth0|owner', '01a2a8c1-1d15-717d-aed4-19db3953ac8b', 1798127557913598, NULL, false);
INSERT INTO public.changes VALUES ('auth0|owner', '01a230d5-12d0-7000-8000-0272a059b128', 1798127558120332, NULL, false);
INSERT INTO public.changes VALUES ('auth0|owner', '01a2a8c1-1f17-70f7-b59c-2dd0b3f5d430', 1798127558436117, NULL, false);
INSERT INTO public.changes VALUES ('keeper', '01a2a8c1-1f4f-7205-a571-6a26f636a4d1', 1798127558485524, NULL, true);
INSERT INTO public.changes VALUES ('member', '01a2a8c1-1f4f-7205-a571-6a26f636a4d1', 1798127558535109, NULL, true);
INSERT INTO public.changes VALUES ('keeper', '01a2a8c1-2001-7796-8c97-9e4157f8513e', 1798127558675234, '2026-12-01 09:00:00.19+00', false);
INSERT INTO public.changes VALUES ('member', '01a2a8c1-2001-7796-8c97-9e4157f8513e', 1798127558675234, '2026-12-01 09:00:00.19+00', false);
INSERT INTO public.changes VALUES ('guest', '01a2a8c1-2034-75f8-b21c-aba27fa71633', 1798127558728602, NULL, false);
INSERT INTO public.changes VALUES ('guest', '01a2a8c1-1fe5-7225-b77a-9a84648dc4ce', 1798127558728601, NULL, false);
INSERT INTO public.changes VALUES ('keeper', '01a2a8c1-203d-7778-a53e-451e7b8da469', 1798127558728604, NULL, false);
INSERT INTO public.changes VALUES ('keeper', '01a2a8c1-2034-75f8-b21c-aba27fa71633', 1798127558728603, NULL, false);
INSERT INTO public.changes VALUES ('keeper', '01a2a8c1-1ff6-72f0-9cc7-daebfe364071', 1798127558728602, NULL, false);
INSERT INTO public.changes VALUES ('keeper', '01a2a8c1-1fe5-7225-b77a-9a84648dc4ce', 1798127558728601, NULL, false);
INSERT INTO public.changes VALUES ('member', '01a2a8c1-203d-7778-a53e-451e7b8da469', 1798127558728604, NULL, false);
INSERT INTO public.changes VALUES ('member', '01a2a8c1-2034-75f8-b21c-aba27fa71633', 1798127558728603, NULL, false);
INSERT INTO public.changes VALUES ('member', '01a2a8c1-1ff6-72f0-9cc7-daebfe364071', 1798127558728602, NULL, false);
INSERT INTO public.changes VALUES ('member', '01a2a8c1-1fe5-7225-b77a-9a84648dc4ce', 1798127558728601, NULL, false);
INSERT INTO public.changes VALUES ('blocked', '01a2a8c1-2063-75aa-a28d-e5db9148f941', 1798127558756902, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-138e-7000-8000-0d67f27f096c', 1798127559235299, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-138e-7000-8000-0867f43004c3', 1798127559235298, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-138e-7000-8000-07a16f23eba2', 1798127559235297, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-138e-7000-8000-010d0a9feb2a', 1798127559235296, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-1398-7000-8000-08a7d031b290', 1798127559288792, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-1398-7000-8000-06c49dd01101', 1798127559288791, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-1398-7000-8000-00c1f76de03f', 1798127559288790, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a2a8c1-2263-705b-ba71-97b2710f5c7e', 1798127559288789, NULL, true);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13a2-7000-8000-053f360aa232', 1798127559324563, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13a2-7000-8000-00c14f368e2f', 1798127559324562, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a2a8c1-228b-7450-b846-5845e3d3d91f', 1798127559324561, NULL, true);
INSERT INTO public.changes VALUES ('importer', '01a2a8c1-228a-73cf-a1ca-529a07a595b0', 1798127559324560, NULL, true);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13ac-7000-8000-08197669d32a', 1798127559378960, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13ac-7000-8000-05e77fa308a4', 1798127559378959, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13ac-7000-8000-0198db367580', 1798127559378958, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a2a8c1-22c1-721a-91b4-7fe61108c353', 1798127559378957, NULL, true);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13b6-7000-8000-08042d1771ea', 1798127559408368, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13b6-7000-8000-062c86355862', 1798127559408367, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13b6-7000-8000-008cbd84b6d0', 1798127559408366, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a2a8c1-22e8-7739-9f81-8d596f85d07b', 1798127559408365, NULL, true);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13c0-7000-8000-10fb300ef046', 1798127559429372, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13c0-7000-8000-0d9b75688e41', 1798127559429371, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13c0-7000-8000-0befcaa3fa79', 1798127559429370, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13c0-7000-8000-066a4ad5c447', 1798127559429369, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13c0-7000-8000-03e25de851c8', 1798127559429368, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13ca-7000-8000-0b7d6b46e733', 1798127559460798, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13ca-7000-8000-061b3009d64e', 1798127559460797, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a230d5-13ca-7000-8000-038026d90e85', 1798127559460796, NULL, false);
INSERT INTO public.changes VALUES ('importer', '01a2a8c1-2318-7306-864a-3458ecbaf777', 1798127559460795, NULL, true);

INSERT INTO public.deliveries VALUES ('fe2be244-4df5-4f19-889e-bc706e987427', '01a2a8c1-1df0-7023-9f55-0bbcbc3d155d', 'todo.created', '{"type":"todo.created","timestamp":"2026-12-01T09:00:00.100Z","data":{"id":"01a2a8c1-1f17-70f7-b59c-2dd0b3f5d430","url":"https://todos.example.com/users/auth0%7Cowner/todos/01a2a8c1-1f17-70f7-b59c-2dd0b3f5d430","owner":"auth0|owner","title":"Timed","notes":"","completed":false,"completedAt":null,"due":"2027-01-05T08:30:00.000Z","priority":"none","tags":[],"order":0,"version":1,"createdAt":"2026-12-01T09:00:00.100Z","updatedAt":"2026-12-01T09:00:00.100Z","listId":null,"parentId":null,"recurrence":null,"nextId":null}}', 'pending', 0, NULL, NULL, '2026-12-01 09:00:00.1+00', NULL, '2026-12-01 09:00:00.1+00', NULL);

INSERT INTO public.feeds VALUES ('friend', 1798127557885509, 1798127557848677);
INSERT INTO public.feeds VALUES ('auth0|owner', 1798127558436117, 1798127557805143);
INSERT INTO public.feeds VALUES ('guest', 1798127558728602, 1798127558689548);
INSERT INTO public.feeds VALUES ('keeper', 1798127558728604, 1798127558485523);
INSERT INTO public.feeds VALUES ('member', 1798127558728604, 1798127558535108);
INSERT INTO public.feeds VALUES ('blocked', 1798127558756902, 1798127558756901);
INSERT INTO public.feeds VALUES ('importer', 1798127559460798, 1798127559235295);

INSERT INTO public.idempotency_keys VALUES ('auth0|owner', 'once', 'cVpIz7-dgtOF7MZeqck7KbCmzdGmiE0RImgwQ0m3LoU', '{"status":201,"headers":{"content-type":"application/json","etag":"\"1\"","location":"https://todos.example.com/users/auth0%7Cowner/todos/01a2a8c1-1f17-70f7-b59c-2dd0b3f5d430"},"body":"{\"id\":\"01a2a8c1-1f17-70f7-b59c-2dd0b3f5d430\",\"url\":\"https://todos.example.com/users/auth0%7Cowner/todos/01a2a8c1-1f17-70f7-b59c-2dd0b3f5d430\",\"owner\":\"auth0|owner\",\"title\":\"Timed\",\"notes\":\"\",\"completed\":false,\"completedAt\":null,\"due\":\"2027-01-05T08:30:00.000Z\",\"priority\":\"none\",\"tags\":[],\"order\":0,\"version\":1,\"createdAt\":\"2026-12-01T09:00:00.100Z\",\"updatedAt\":\"2026-12-01T09:00:00.100Z\",\"listId\":null,\"parentId\":null,\"recurrence\":null,\"nextId\":null}"}', '2026-12-01 09:00:00.1+00');
INSERT INTO public.idempotency_keys VALUES ('member', 'listed', 'jmdWnzKkpzYm_ncvahNQ0IWjygvJOSsiiu8ySI0T-zs', '{"status":201,"headers":{"content-type":"application/json","etag":"\"1\"","location":"https://todos.example.com/users/keeper/todos/01a2a8c1-1fe5-7225-b77a-9a84648dc4ce"},"body":"{\"id\":\"01a2a8c1-1fe5-7225-b77a-9a84648dc4ce\",\"url\":\"https://todos.example.com/users/keeper/todos/01a2a8c1-1fe5-7225-b77a-9a84648dc4ce\",\"owner\":\"keeper\",\"title\":\"Pay the rent\",\"notes\":\"\",\"completed\":false,\"completedAt\":null,\"due\":\"2027-01-31T08:00:00.000Z\",\"priority\":\"none\",\"tags\":[],\"order\":0,\"version\":1,\"createdAt\":\"2026-12-01T09:00:00.160Z\",\"updatedAt\":\"2026-12-01T09:00:00.160Z\",\"listId\":\"01a2a8c1-1f4f-7205-a571-6a26f636a4d1\",\"parentId\":null,\"recurrence\":{\"rule\":\"FREQ=MONTHLY;COUNT=5\",\"timeZone\":\"Europe/Berlin\",\"from\":\"due\"},\"nextId\":null}"}', '2026-12-01 09:00:00.16+00');

INSERT INTO public.invitations VALUES ('01a2a8c1-2051-766b-b933-661e8364ebbb', 'eyqiGxecLcotpD29dm7Bv0JwoFgZTLOu0VbCdAnCmG4', 'keeper', '01a2a8c1-1f4f-7205-a571-6a26f636a4d1', NULL, 'viewer', '2026-12-08 09:00:00.23+00');

INSERT INTO public.lists VALUES ('01a2a8c1-1f4f-7205-a571-6a26f636a4d1', 'keeper', 'Chores', 0.5, NULL, '2026-12-01 09:00:00.13+00', '2026-12-01 09:00:00.13+00');
INSERT INTO public.lists VALUES ('01a2a8c1-2263-705b-ba71-97b2710f5c7e', 'importer', 'Home', 0, '938631c3-5642-840c-afc1-efdc70c70200', '2026-12-01 09:00:00.28+00', '2026-12-01 09:00:00.28+00');
INSERT INTO public.lists VALUES ('01a2a8c1-228a-73cf-a1ca-529a07a595b0', 'importer', 'Empty', 0, '5bbeb5d1-d6be-8bf5-9392-ed6ab9af2e63', '2026-12-01 09:00:00.29+00', '2026-12-01 09:00:00.29+00');
INSERT INTO public.lists VALUES ('01a2a8c1-228b-7450-b846-5845e3d3d91f', 'importer', 'Mine', 1, '858cd9f4-ea2b-8e30-93a4-6e8133bd4800', '2026-12-01 09:00:00.29+00', '2026-12-01 09:00:00.29+00');
INSERT INTO public.lists VALUES ('01a2a8c1-22c1-721a-91b4-7fe61108c353', 'importer', 'Work, paid', 0, '36fc7c2e-885e-8056-af8a-5c2eecce1dde', '2026-12-01 09:00:00.3+00', '2026-12-01 09:00:00.3+00');
INSERT INTO public.lists VALUES ('01a2a8c1-22e8-7739-9f81-8d596f85d07b', 'importer', 'Home.Admin', 0, '6c23b226-c01c-8d32-b56d-1b714835d4f3', '2026-12-01 09:00:00.31+00', '2026-12-01 09:00:00.31+00');
INSERT INTO public.lists VALUES ('01a2a8c1-2318-7306-864a-3458ecbaf777', 'importer', 'Food', 0, 'd84d9615-9c23-8d38-83f8-7326d7de27aa', '2026-12-01 09:00:00.33+00', '2026-12-01 09:00:00.33+00');

INSERT INTO public.members VALUES ('01a2a8c1-1f4f-7205-a571-6a26f636a4d1', 'member', 'keeper', 'editor');

INSERT INTO public.migrations VALUES ('001_users.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('002_todos.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('003_revocations.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('004_search_and_sorting.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('005_shares.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('006_changes.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('007_idempotency_keys.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('008_imports.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('009_sessions.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('010_webhooks.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('011_delivery_slices.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('012_fair_use.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('013_history.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('014_proofs.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('015_lists.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('016_invitations.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('017_stored_json.sql', '2026-12-24 15:52:36.660756+00');
INSERT INTO public.migrations VALUES ('018_series.sql', '2026-12-24 15:52:36.660756+00');

INSERT INTO public.proofs VALUES ('EOyuEIKEt8Peoo_TuG1GQl', '2026-12-01 09:03:00.34+00');

INSERT INTO public.reminders VALUES ('01a2a8c1-1ca8-7016-ad57-e972dcee5bf4', '01a2a8c1-1df0-7023-9f55-0bbcbc3d155d', '2027-02-28 23:00:00+00', true, false);
INSERT INTO public.reminders VALUES ('01a2a8c1-1f17-70f7-b59c-2dd0b3f5d430', '01a2a8c1-1df0-7023-9f55-0bbcbc3d155d', '2027-01-05 08:30:00+00', true, false);

INSERT INTO public.revocations VALUES ('QcutuGchPViy_hGsNpCCrnCcgIL2dfK_5txvoGtC77Y', 1798127558445964, 'Infinity', 1796205600, 'VlFLNjLeEp6z0FflD_L6VLpwKdPWqejtyvkNG85NOJ4');

INSERT INTO public.sessions VALUES ('cNnOcYnOHVcsNWC99JVuB2yvuQNiNZE9rbAuIm0wK8M', 'auth0|owner', 'eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..QF08gzKPOJKh_xl7.wgGbF_JnXI64iT_aS4YOmMOL1iE7GMXkOoIP7_fixG5bDW5cMIB6PqB7skSOFmwK8vJaLBnDcfVbEdc_NHXz7FJNAhS8zf4VbO2uGX_1b4s9URlCcxX-MrO4wRWJreRs_ESkEeuY0NVOj1mjqWlgc5KlyezeN9AKS1L2vUZCJ6nn-eVaz0rdzoQEGSU4-EUqolycHMgt1kGGaKDmf4BGy0745A_8zPzvQdqn3b-ghkk-kWFf9sFNLXN5x19Y328r-64CVp-SPuPIUQFMY8SajxDX-g_RByfE2qV_T4ljoi4X_5-t531faS1n75WS_6cOncYWb16J8s3Ax21aqqiou57gDdw.EJMY638nQRSc82mMHMlmMw', '2026-12-01 09:00:00.12+00', '2026-12-31 09:00:00.12+00');

INSERT INTO public.shares VALUES ('01a2a8c1-1ca8-7016-ad57-e972dcee5bf4', 'friend', 'editor', 'auth0|owner', false);
INSERT INTO public.shares VALUES ('01a2a8c1-1fe5-7225-b77a-9a84648dc4ce', 'guest', 'viewer', 'keeper', false);
INSERT INTO public.shares VALUES ('01a2a8c1-2034-75f8-b21c-aba27fa71633', 'guest', 'viewer', 'keeper', false);

INSERT INTO public.timeline VALUES (true, '00000001');

INSERT INTO public.todos VALUES ('01a2a8c1-1ca8-7016-ad57-e972dcee5bf4', 'auth0|owner', 'Zoë 🙂 "(a,b)" \', 'One
	Two', NULL, '2027-03-01 00:00:00+00', true, 'high', '{home,"a\"b"}', 0.3333333333333333, 30901958, '2026-12-01 09:00:00.01+00', '2026-12-01 09:00:00.05+00', NULL, 'zoë 🙂 "(a,b)" \
one
	two', NULL, 'zoe 🙂 "(a,b)" \
one
	two
home
a"b', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a2a8c1-1cb8-7285-a6e1-fbdb2f677e95', 'auth0|owner', 'Trashed', '', NULL, NULL, false, 'low', '{}', 0, 30901958, '2026-12-01 09:00:00.02+00', '2026-12-01 09:00:00.06+00', '2026-12-01 09:00:00.06+00', 'trashed
', NULL, 'trashed

', NULL, NULL, '01a2a8c1-1d04-77e4-870f-bd42fa66fab4', NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a2a8c1-1d15-717d-aed4-19db3953ac8b', 'auth0|owner', 'Done', '', '2026-12-01 09:00:00.07+00', NULL, false, 'none', '{}', -2, 1, '2026-12-01 09:00:00.07+00', '2026-12-01 09:00:00.07+00', NULL, 'done
', NULL, 'done

', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-12d0-7000-8000-0272a059b128', 'auth0|owner', 'Imported', '', NULL, NULL, false, 'none', '{}', 0, 1, '2026-12-01 09:00:00.08+00', '2026-12-01 09:00:00.08+00', NULL, 'imported
', '01900000-0000-7000-8000-000000000001', 'imported

', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a2a8c1-1f17-70f7-b59c-2dd0b3f5d430', 'auth0|owner', 'Timed', '', NULL, '2027-01-05 08:30:00+00', false, 'none', '{}', 0, 1, '2026-12-01 09:00:00.1+00', '2026-12-01 09:00:00.1+00', NULL, 'timed
', NULL, 'timed

', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a2a8c1-2001-7796-8c97-9e4157f8513e', 'keeper', 'Dropped step', '', NULL, NULL, false, 'none', '{}', 0, 30901958, '2026-12-01 09:00:00.18+00', '2026-12-01 09:00:00.19+00', '2026-12-01 09:00:00.19+00', 'dropped step
', NULL, 'dropped step

', '01a2a8c1-1f4f-7205-a571-6a26f636a4d1', '01a2a8c1-1fe5-7225-b77a-9a84648dc4ce', '01a2a8c1-200c-7387-9ff8-7c25f37e9b1b', NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a2a8c1-1fe5-7225-b77a-9a84648dc4ce', 'keeper', 'Pay the rent', '', '2026-12-01 09:00:00.22+00', '2027-01-31 08:00:00+00', false, 'none', '{}', 0, 30901958, '2026-12-01 09:00:00.16+00', '2026-12-01 09:00:00.22+00', NULL, 'pay the rent
', NULL, 'pay the rent

', '01a2a8c1-1f4f-7205-a571-6a26f636a4d1', NULL, NULL, '{"rule":"FREQ=MONTHLY;COUNT=5","timeZone":"Europe/Berlin","from":"due"}', NULL, '01a2a8c1-2034-75f8-b21c-aba27fa71633', false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a2a8c1-1ff6-72f0-9cc7-daebfe364071', 'keeper', 'Check the balance', '', '2026-12-01 09:00:00.22+00', '2027-01-30 00:00:00+00', true, 'none', '{}', 0, 30901958, '2026-12-01 09:00:00.17+00', '2026-12-01 09:00:00.22+00', NULL, 'check the balance
', NULL, 'check the balance

', '01a2a8c1-1f4f-7205-a571-6a26f636a4d1', '01a2a8c1-1fe5-7225-b77a-9a84648dc4ce', NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a2a8c1-2034-75f8-b21c-aba27fa71633', 'keeper', 'Pay the rent', '', NULL, '2027-02-28 08:00:00+00', false, 'none', '{}', 0, 1, '2026-12-01 09:00:00.22+00', '2026-12-01 09:00:00.22+00', NULL, 'pay the rent
', NULL, 'pay the rent

', '01a2a8c1-1f4f-7205-a571-6a26f636a4d1', NULL, NULL, '{"rule":"FREQ=MONTHLY;COUNT=4","timeZone":"Europe/Berlin","from":"due"}', '2027-01-31 09:00:00+00', NULL, true, DEFAULT, '01a2a8c1-1fe5-7225-b77a-9a84648dc4ce');
INSERT INTO public.todos VALUES ('01a2a8c1-203d-7778-a53e-451e7b8da469', 'keeper', 'Check the balance', '', NULL, '2027-02-27 00:00:00+00', true, 'none', '{}', 0, 1, '2026-12-01 09:00:00.22+00', '2026-12-01 09:00:00.22+00', NULL, 'check the balance
', NULL, 'check the balance

', '01a2a8c1-1f4f-7205-a571-6a26f636a4d1', '01a2a8c1-2034-75f8-b21c-aba27fa71633', NULL, NULL, NULL, NULL, true, DEFAULT, '01a2a8c1-1ff6-72f0-9cc7-daebfe364071');
INSERT INTO public.todos VALUES ('01a2a8c1-2063-75aa-a28d-e5db9148f941', 'blocked', 'Unwanted', '', NULL, NULL, false, 'none', '{}', 0, 1, '2026-12-01 09:00:00.25+00', '2026-12-01 09:00:00.25+00', NULL, 'unwanted
', NULL, 'unwanted

', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-138e-7000-8000-010d0a9feb2a', 'importer', 'Café order', 'Oat milk

See a.png https://example.com/a', NULL, '2027-01-04 00:00:00+00', true, 'high', '{errand,5min}', 3, 1, '2026-12-01 09:00:00.27+00', '2026-12-01 09:00:00.27+00', NULL, 'café order
oat milk

see a.png https://example.com/a', '604eb407-0b1d-8973-b06d-cca3f9e05d5b', 'cafe order
oat milk

see a.png https://example.com/a
errand
5min', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-138e-7000-8000-0d67f27f096c', 'importer', 'Taxes', 'Section: Later', NULL, '2027-05-31 00:00:00+00', true, 'low', '{}', 9, 1, '2026-12-01 09:00:00.27+00', '2026-12-01 09:00:00.27+00', NULL, 'taxes
section: later', 'f0cb4c0b-55bd-8089-8949-1a4baf9363ea', 'taxes
section: later
', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-138e-7000-8000-07a16f23eba2', 'importer', 'Grind', '', NULL, '2026-12-04 15:00:00+00', false, 'none', '{}', 6, 1, '2026-12-01 09:00:00.27+00', '2026-12-01 09:00:00.27+00', NULL, 'grind
', '6ce77a0d-74f5-8aa6-89be-4ddab3c0ab1b', 'grind

', NULL, '01a230d5-138e-7000-8000-010d0a9feb2a', NULL, '{"rule":"FREQ=WEEKLY;BYDAY=FR","timeZone":"Europe/Berlin","from":"due"}', NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-138e-7000-8000-0867f43004c3', 'importer', 'Weigh', 'Due: jeden Montag', NULL, NULL, false, 'medium', '{}', 7, 1, '2026-12-01 09:00:00.27+00', '2026-12-01 09:00:00.27+00', NULL, 'weigh
due: jeden montag', 'd856ea64-910a-8e46-993e-04970b445b95', 'weigh
due: jeden montag
', NULL, '01a230d5-138e-7000-8000-07a16f23eba2', NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-1398-7000-8000-06c49dd01101', 'importer', 'Bake', 'Two
lines', NULL, '2027-01-11 00:00:00+00', true, 'high', '{a,b}', 6, 1, '2026-12-01 09:00:00.28+00', '2026-12-01 09:00:00.28+00', NULL, 'bake
two
lines', '5a0933f5-8fb2-84cf-bf5a-af61d0ace6ee', 'bake
two
lines
a
b', '01a2a8c1-2263-705b-ba71-97b2710f5c7e', NULL, NULL, '{"rule":"FREQ=WEEKLY","timeZone":"America/New_York","from":"due"}', NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-1398-7000-8000-08a7d031b290', 'importer', 'Call', 'Repeats: ERULE:NAME=CUSTOM', NULL, '2027-01-11 23:00:00+00', false, 'medium', '{}', 7, 1, '2026-12-01 09:00:00.28+00', '2026-12-01 09:00:00.28+00', NULL, 'call
repeats: erule:name=custom', 'bc0364fb-b94e-8792-9137-44be713ed5b0', 'call
repeats: erule:name=custom
', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-1398-7000-8000-00c1f76de03f', 'importer', 'Crème', '', '2026-12-01 09:00:00.28+00', NULL, false, 'low', '{}', 5, 1, '2026-12-01 09:00:00.28+00', '2026-12-01 09:00:00.28+00', NULL, 'crème
', '6bb4f9f2-ca2b-8092-aa01-b66ea6508dc3', 'creme

', '01a2a8c1-2263-705b-ba71-97b2710f5c7e', '01a230d5-1398-7000-8000-06c49dd01101', NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13a2-7000-8000-053f360aa232', 'importer', 'House', '', NULL, '2027-03-01 00:00:00+00', true, 'none', '{}', 2, 1, '2026-12-01 09:00:00.29+00', '2026-12-01 09:00:00.29+00', NULL, 'house
', '1e5eb7fe-8633-858e-9b64-d3f49b9c5d1d', 'house

', '01a2a8c1-228b-7450-b846-5845e3d3d91f', NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13a2-7000-8000-00c14f368e2f', 'importer', 'Façade', 'Façade
paint', '2026-12-01 09:00:00.29+00', NULL, false, 'none', '{}', 1, 1, '2026-12-01 09:00:00.29+00', '2026-12-01 09:00:00.29+00', NULL, 'façade
façade
paint', '3299af91-3872-8574-a364-b657aeb9168c', 'facade
facade
paint
', '01a2a8c1-228b-7450-b846-5845e3d3d91f', '01a230d5-13a2-7000-8000-053f360aa232', NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13ac-7000-8000-05e77fa308a4', 'importer', 'Weekly', 'Completed before: 1 of its occurrences', NULL, '2027-01-11 08:00:00+00', false, 'none', '{}', 18, 1, '2026-12-01 09:00:00.3+00', '2026-12-01 09:00:00.3+00', NULL, 'weekly
completed before: 1 of its occurrences', 'ac34dac3-9f0f-8567-a4ec-d41221a5de5e', 'weekly
completed before: 1 of its occurrences
', '01a2a8c1-22c1-721a-91b4-7fe61108c353', NULL, NULL, '{"rule":"FREQ=WEEKLY","timeZone":"Europe/Berlin","from":"due"}', NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13ac-7000-8000-08197669d32a', 'importer', 'Floating', 'Repeats: FREQ=HOURLY', '2026-12-01 10:00:00+00', '2027-01-04 08:00:00+00', false, 'none', '{}', 45, 1, '2026-12-01 09:00:00.3+00', '2026-12-01 09:00:00.3+00', NULL, 'floating
repeats: freq=hourly', 'd3a49fe6-5eb6-82bd-a562-809d58f6b216', 'floating
repeats: freq=hourly
', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13ac-7000-8000-0198db367580', 'importer', 'Résumé, folded', 'a
b;c', NULL, '2027-07-01 16:00:00+00', false, 'medium', '{x,"y,z"}', 3, 1, '2026-12-01 09:00:00.3+00', '2026-12-01 09:00:00.3+00', NULL, 'résumé, folded
a
b;c', 'a2686c1f-fdeb-8edb-ae8c-579fe86daa83', 'resume, folded
a
b;c
x
y,z', '01a2a8c1-22c1-721a-91b4-7fe61108c353', '01a230d5-13ac-7000-8000-05e77fa308a4', NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13b6-7000-8000-008cbd84b6d0', 'importer', 'Visé', 'Old one', NULL, '2027-03-01 00:00:00+00', true, 'high', '{t}', 1, 1, '2026-12-01 09:00:00.31+00', '2026-12-01 09:00:00.31+00', NULL, 'visé
old one', 'f4dc002d-bd17-8195-ab64-94bdd11bdeb7', 'vise
old one
t', '01a2a8c1-22e8-7739-9f81-8d596f85d07b', NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13b6-7000-8000-062c86355862', 'importer', 'Bins', '', '2026-12-01 09:00:00.31+00', '2026-12-01 07:00:00+00', false, 'none', '{}', 3, 1, '2026-12-01 09:00:00.31+00', '2026-12-01 09:00:00.31+00', NULL, 'bins
', '93552746-16e2-8a06-b8c5-805711ed3650', 'bins

', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13b6-7000-8000-08042d1771ea', 'importer', 'Bins', '', NULL, '2026-12-15 07:00:00+00', false, 'none', '{}', 4, 1, '2026-12-01 09:00:00.31+00', '2026-12-01 09:00:00.31+00', NULL, 'bins
', '4513f5cd-fc73-8c43-9d43-d772fa313269', 'bins

', NULL, NULL, NULL, '{"rule":"FREQ=WEEKLY;INTERVAL=2","timeZone":"Europe/Berlin","from":"due"}', NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13c0-7000-8000-03e25de851c8', 'importer', 'Phone the café', '', NULL, '2027-01-04 00:00:00+00', true, 'high', '{calls,Other}', 1, 1, '2026-01-01 23:00:00+00', '2026-12-01 09:00:00.32+00', NULL, 'phone the café
', '1033fb9c-2d14-8ec0-8375-5cfa2427cbb0', 'phone the cafe

calls
other', '01a2a8c1-2263-705b-ba71-97b2710f5c7e', NULL, NULL, '{"rule":"FREQ=WEEKLY","timeZone":"Europe/Berlin","from":"due"}', NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13c0-7000-8000-066a4ad5c447', 'importer', 'Read https://example.com/a+b', '', '2026-11-30 23:00:00+00', NULL, false, 'medium', '{}', 2, 1, '2026-10-31 23:00:00+00', '2026-12-01 09:00:00.32+00', NULL, 'read https://example.com/a+b
', '2e092dcd-258c-80e2-8a2c-88da2afadd48', 'read https://example.com/a+b

', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13c0-7000-8000-0befcaa3fa79', 'importer', 'xylophone (A) for a@b.example, 2+2', 'Repeats: FREQ=DAILY', NULL, NULL, false, 'none', '{}', 4, 1, '2026-12-01 09:00:00.32+00', '2026-12-01 09:00:00.32+00', NULL, 'xylophone (a) for a@b.example, 2+2
repeats: freq=daily', '19a42058-6ec3-8ac0-9d1c-ad57a9dc3d19', 'xylophone (a) for a@b.example, 2+2
repeats: freq=daily
', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13c0-7000-8000-0d9b75688e41', 'importer', 'Twice', '', NULL, NULL, false, 'none', '{}', 5, 1, '2026-12-01 09:00:00.32+00', '2026-12-01 09:00:00.32+00', NULL, 'twice
', '3fe4b762-a7cb-8c09-b254-0b76887ab930', 'twice

', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13c0-7000-8000-10fb300ef046', 'importer', 'Twice', '', NULL, NULL, false, 'none', '{}', 6, 1, '2026-12-01 09:00:00.32+00', '2026-12-01 09:00:00.32+00', NULL, 'twice
', '8c15d1fd-8164-8538-9239-59ed0a6582f5', 'twice

', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13ca-7000-8000-038026d90e85', 'importer', 'Crêpes €5', 'a, "b"', '2026-12-01 09:00:00.33+00', '2027-03-01 00:00:00+00', true, 'high', '{x,y}', 2, 1, '2026-12-01 09:00:00.33+00', '2026-12-01 09:00:00.33+00', NULL, 'crêpes €5
a, "b"', 'def37a4e-fedb-8742-844a-7916c769efdf', 'crepes €5
a, "b"
x
y', '01a2a8c1-2318-7306-864a-3458ecbaf777', NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13ca-7000-8000-061b3009d64e', 'importer', 'Call', 'Cost: 12', NULL, '2027-03-02 08:30:00+00', false, 'none', '{}', 3, 1, '2026-12-01 09:00:00.33+00', '2026-12-01 09:00:00.33+00', NULL, 'call
cost: 12', '56efbf76-4366-8394-89f4-09f3e7504da2', 'call
cost: 12
', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);
INSERT INTO public.todos VALUES ('01a230d5-13ca-7000-8000-0b7d6b46e733', 'importer', 'Soon', 'Due: when it rains
Priority: 2', NULL, NULL, false, 'none', '{}', 4, 1, '2026-12-01 09:00:00.33+00', '2026-12-01 09:00:00.33+00', NULL, 'soon
due: when it rains
priority: 2', '0cd44852-e806-8b82-8bef-ead0c9902728', 'soon
due: when it rains
priority: 2
', NULL, NULL, NULL, NULL, NULL, NULL, false, DEFAULT, NULL);

INSERT INTO public.users VALUES ('friend', 'default', NULL, NULL, 0, 0, '2026-12-01 09:00:00.05+00', '2026-12-01 09:00:00.05+00', 0);
INSERT INTO public.users VALUES ('auth0|owner', 'default', 'Zoë Owner', 'owner@example.com', 4, 1, '2026-12-01 09:00:00.01+00', '2026-12-01 09:00:00.01+00', 1);
INSERT INTO public.users VALUES ('member', 'default', NULL, NULL, 0, 0, '2026-12-01 09:00:00.15+00', '2026-12-01 09:00:00.15+00', 0);
INSERT INTO public.users VALUES ('keeper', 'default', 'Keeper', NULL, 4, 1, '2026-12-01 09:00:00.13+00', '2026-12-01 09:00:00.13+00', 0);
INSERT INTO public.users VALUES ('blocked', 'default', NULL, NULL, 1, 0, '2026-12-01 09:00:00.25+00', '2026-12-01 09:00:00.25+00', 0);
INSERT INTO public.users VALUES ('importer', 'default', NULL, NULL, 23, 0, '2026-12-01 09:00:00.27+00', '2026-12-01 09:00:00.27+00', 0);
INSERT INTO public.users VALUES ('guest', 'default', NULL, NULL, 0, 0, '2026-12-01 09:00:00.73+00', '2026-12-01 09:00:00.73+00', 0);

INSERT INTO public.webhooks VALUES ('01a2a8c1-1df0-7023-9f55-0bbcbc3d155d', 'auth0|owner', 'http://127.0.0.1:9/', '{todo.created,todo.updated,todo.completed,todo.deleted,todo.shared,todo.due}', 'Europe/Paris', 'whsec_taKw0caE8unGWS/s7UdB2ZhT/U/SXuqT+gEm58M1QMY=', 'https://todos.example.com/users/auth0%7Cowner/todos/', '2026-12-01 09:00:00.09+00', 1, NULL, NULL, NULL, NULL, NULL);

ALTER TABLE ONLY pgboss.archive
    ADD CONSTRAINT archive_pkey PRIMARY KEY (name, id);

ALTER TABLE ONLY pgboss.job
    ADD CONSTRAINT job_pkey PRIMARY KEY (name, id);

ALTER TABLE ONLY pgboss.j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2
    ADD CONSTRAINT j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2_pkey PRIMARY KEY (name, id);

ALTER TABLE ONLY pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1
    ADD CONSTRAINT j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1_pkey PRIMARY KEY (name, id);

ALTER TABLE ONLY pgboss.queue
    ADD CONSTRAINT queue_pkey PRIMARY KEY (name);

ALTER TABLE ONLY pgboss.schedule
    ADD CONSTRAINT schedule_pkey PRIMARY KEY (name);

ALTER TABLE ONLY pgboss.subscription
    ADD CONSTRAINT subscription_pkey PRIMARY KEY (event, name);

ALTER TABLE ONLY pgboss.version
    ADD CONSTRAINT version_pkey PRIMARY KEY (version);

ALTER TABLE ONLY public.blocked_shares
    ADD CONSTRAINT blocked_shares_pkey PRIMARY KEY (todo_id, user_id);

ALTER TABLE ONLY public.blocks
    ADD CONSTRAINT blocks_pkey PRIMARY KEY (user_id, blocked_id);

ALTER TABLE ONLY public.breaks
    ADD CONSTRAINT breaks_pkey PRIMARY KEY (at);

ALTER TABLE ONLY public.changes
    ADD CONSTRAINT changes_pkey PRIMARY KEY (user_id, todo_id);

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.feeds
    ADD CONSTRAINT feeds_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY public.idempotency_keys
    ADD CONSTRAINT idempotency_keys_pkey PRIMARY KEY (user_id, key);

ALTER TABLE ONLY public.invitations
    ADD CONSTRAINT invitations_code_hash_key UNIQUE (code_hash);

ALTER TABLE ONLY public.invitations
    ADD CONSTRAINT invitations_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.lists
    ADD CONSTRAINT lists_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.members
    ADD CONSTRAINT members_pkey PRIMARY KEY (list_id, user_id);

ALTER TABLE ONLY public.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (name);

ALTER TABLE ONLY public.proofs
    ADD CONSTRAINT proofs_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.reminders
    ADD CONSTRAINT reminders_pkey PRIMARY KEY (todo_id, webhook_id);

ALTER TABLE ONLY public.revocations
    ADD CONSTRAINT revocations_pkey PRIMARY KEY (key);

ALTER TABLE ONLY public.revocations
    ADD CONSTRAINT revocations_seq_key UNIQUE (seq);

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_pkey PRIMARY KEY (todo_id, user_id);

ALTER TABLE ONLY public.timeline
    ADD CONSTRAINT timeline_pkey PRIMARY KEY (is_only);

ALTER TABLE ONLY public.todos
    ADD CONSTRAINT todos_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT webhooks_pkey PRIMARY KEY (id);

CREATE INDEX archive_i1 ON pgboss.archive USING btree (archived_on);

CREATE UNIQUE INDEX j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2_i1 ON pgboss.j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2 USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'created'::pgboss.job_state) AND (policy = 'short'::text));

CREATE UNIQUE INDEX j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2_i2 ON pgboss.j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2 USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'active'::pgboss.job_state) AND (policy = 'singleton'::text));

CREATE UNIQUE INDEX j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2_i3 ON pgboss.j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2 USING btree (name, state, COALESCE(singleton_key, ''::text)) WHERE ((state <= 'active'::pgboss.job_state) AND (policy = 'stately'::text));

CREATE UNIQUE INDEX j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2_i4 ON pgboss.j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2 USING btree (name, singleton_on, COALESCE(singleton_key, ''::text)) WHERE ((state <> 'cancelled'::pgboss.job_state) AND (singleton_on IS NOT NULL));

CREATE INDEX j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2_i5 ON pgboss.j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2 USING btree (name, start_after) INCLUDE (priority, created_on, id) WHERE (state < 'active'::pgboss.job_state);

CREATE UNIQUE INDEX j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1_i1 ON pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'created'::pgboss.job_state) AND (policy = 'short'::text));

CREATE UNIQUE INDEX j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1_i2 ON pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'active'::pgboss.job_state) AND (policy = 'singleton'::text));

CREATE UNIQUE INDEX j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1_i3 ON pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 USING btree (name, state, COALESCE(singleton_key, ''::text)) WHERE ((state <= 'active'::pgboss.job_state) AND (policy = 'stately'::text));

CREATE UNIQUE INDEX j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1_i4 ON pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 USING btree (name, singleton_on, COALESCE(singleton_key, ''::text)) WHERE ((state <> 'cancelled'::pgboss.job_state) AND (singleton_on IS NOT NULL));

CREATE INDEX j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1_i5 ON pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 USING btree (name, start_after) INCLUDE (priority, created_on, id) WHERE (state < 'active'::pgboss.job_state);

CREATE INDEX blocked_shares_by_owner ON public.blocked_shares USING btree (owner_id);

CREATE INDEX blocked_shares_by_user ON public.blocked_shares USING btree (user_id);

CREATE INDEX changes_by_removal ON public.changes USING btree (removed_at) WHERE (removed_at IS NOT NULL);

CREATE INDEX changes_in_order ON public.changes USING btree (user_id, seq);

CREATE INDEX deliveries_by_age ON public.deliveries USING btree (created_at);

CREATE INDEX deliveries_by_webhook ON public.deliveries USING btree (webhook_id, created_at);

CREATE INDEX deliveries_pending ON public.deliveries USING btree (webhook_id, next_attempt_at) WHERE (state = 'pending'::text);

CREATE INDEX idempotency_keys_by_age ON public.idempotency_keys USING btree (created_at);

CREATE INDEX invitations_by_list ON public.invitations USING btree (list_id) WHERE (list_id IS NOT NULL);

CREATE INDEX invitations_by_owner ON public.invitations USING btree (owner_id);

CREATE INDEX invitations_by_todo ON public.invitations USING btree (todo_id) WHERE (todo_id IS NOT NULL);

CREATE INDEX listed_by_creation ON public.todos USING btree (owner_id, list_id, created_at, id) WHERE ((deleted_at IS NULL) AND (list_id IS NOT NULL));

CREATE INDEX listed_by_due ON public.todos USING btree (owner_id, list_id, COALESCE(due_at, 'infinity'::timestamp with time zone), id) WHERE ((deleted_at IS NULL) AND (list_id IS NOT NULL));

CREATE INDEX listed_by_due_descending ON public.todos USING btree (owner_id, list_id, COALESCE(due_at, '-infinity'::timestamp with time zone), id) WHERE ((deleted_at IS NULL) AND (list_id IS NOT NULL));

CREATE INDEX listed_by_order ON public.todos USING btree (owner_id, list_id, sort_order, id) WHERE ((deleted_at IS NULL) AND (list_id IS NOT NULL));

CREATE INDEX listed_by_priority ON public.todos USING btree (owner_id, list_id, priority, id) WHERE ((deleted_at IS NULL) AND (list_id IS NOT NULL));

CREATE INDEX listed_by_update ON public.todos USING btree (owner_id, list_id, updated_at, id) WHERE ((deleted_at IS NULL) AND (list_id IS NOT NULL));

CREATE INDEX lists_by_owner ON public.lists USING btree (owner_id);

CREATE INDEX members_by_owner ON public.members USING btree (owner_id);

CREATE INDEX members_by_user ON public.members USING btree (user_id);

CREATE INDEX reminders_by_webhook ON public.reminders USING btree (webhook_id);

CREATE INDEX reminders_waiting ON public.reminders USING btree (fire_at) WHERE (is_armed AND (NOT has_fired));

CREATE INDEX revocations_by_expiry ON public.revocations USING btree (keep_until);

CREATE INDEX revocations_by_holder ON public.revocations USING btree (holder) WHERE (holder IS NOT NULL);

CREATE INDEX sessions_by_expiry ON public.sessions USING btree (expires_at);

CREATE INDEX sessions_by_user ON public.sessions USING btree (user_id, created_at);

CREATE INDEX shares_by_owner ON public.shares USING btree (owner_id);

CREATE INDEX shares_by_user ON public.shares USING btree (user_id);

CREATE INDEX todos_by_creation ON public.todos USING btree (owner_id, created_at, id) WHERE (deleted_at IS NULL);

CREATE INDEX todos_by_deletion ON public.todos USING btree (owner_id, deleted_at, id) WHERE (deleted_at IS NOT NULL);

CREATE INDEX todos_by_due ON public.todos USING btree (owner_id, COALESCE(due_at, 'infinity'::timestamp with time zone), id) WHERE (deleted_at IS NULL);

CREATE INDEX todos_by_due_descending ON public.todos USING btree (owner_id, COALESCE(due_at, '-infinity'::timestamp with time zone), id) WHERE (deleted_at IS NULL);

CREATE UNIQUE INDEX todos_by_import ON public.todos USING btree (owner_id, imported_from) WHERE (imported_from IS NOT NULL);

CREATE INDEX todos_by_order ON public.todos USING btree (owner_id, sort_order, id) WHERE (deleted_at IS NULL);

CREATE INDEX todos_by_parent ON public.todos USING btree (parent_id) WHERE (parent_id IS NOT NULL);

CREATE INDEX todos_by_priority ON public.todos USING btree (owner_id, priority, id) WHERE (deleted_at IS NULL);

CREATE INDEX todos_by_update ON public.todos USING btree (owner_id, updated_at, id) WHERE (deleted_at IS NULL);

CREATE INDEX todos_without_words ON public.todos USING btree (id) WHERE (search_words IS NULL);

CREATE INDEX webhooks_by_user ON public.webhooks USING btree (user_id);

ALTER INDEX pgboss.job_pkey ATTACH PARTITION pgboss.j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2_pkey;

ALTER INDEX pgboss.job_pkey ATTACH PARTITION pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1_pkey;

CREATE TRIGGER drop_words BEFORE UPDATE OF search_text, tags ON public.todos FOR EACH ROW WHEN (((new.search_words = old.search_words) AND ((new.search_text <> old.search_text) OR (new.tags <> old.tags)))) EXECUTE FUNCTION public.drop_search_words();

CREATE TRIGGER fill_owner BEFORE INSERT ON public.shares FOR EACH ROW WHEN ((new.owner_id IS NULL)) EXECUTE FUNCTION public.fill_share_owner();

CREATE TRIGGER keep_words BEFORE UPDATE OF search_words ON public.todos FOR EACH ROW WHEN (((new.search_words IS NULL) AND ((new.search_text <> old.search_text) OR (new.tags <> old.tags)))) EXECUTE FUNCTION public.keep_search_words();

ALTER TABLE ONLY pgboss.j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2
    ADD CONSTRAINT dlq_fkey FOREIGN KEY (dead_letter) REFERENCES pgboss.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;

ALTER TABLE ONLY pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1
    ADD CONSTRAINT dlq_fkey FOREIGN KEY (dead_letter) REFERENCES pgboss.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;

ALTER TABLE ONLY pgboss.j6fa1edeca9223d3c28e3a81550bbf5d97297bcd151da9a72203ff9e2
    ADD CONSTRAINT q_fkey FOREIGN KEY (name) REFERENCES pgboss.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;

ALTER TABLE ONLY pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1
    ADD CONSTRAINT q_fkey FOREIGN KEY (name) REFERENCES pgboss.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;

ALTER TABLE ONLY pgboss.queue
    ADD CONSTRAINT queue_dead_letter_fkey FOREIGN KEY (dead_letter) REFERENCES pgboss.queue(name);

ALTER TABLE ONLY pgboss.schedule
    ADD CONSTRAINT schedule_name_fkey FOREIGN KEY (name) REFERENCES pgboss.queue(name) ON DELETE CASCADE;

ALTER TABLE ONLY pgboss.subscription
    ADD CONSTRAINT subscription_name_fkey FOREIGN KEY (name) REFERENCES pgboss.queue(name) ON DELETE CASCADE;

ALTER TABLE ONLY public.blocked_shares
    ADD CONSTRAINT blocked_shares_todo_id_fkey FOREIGN KEY (todo_id) REFERENCES public.todos(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.blocks
    ADD CONSTRAINT blocks_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_webhook_id_fkey FOREIGN KEY (webhook_id) REFERENCES public.webhooks(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.idempotency_keys
    ADD CONSTRAINT idempotency_keys_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.invitations
    ADD CONSTRAINT invitations_list_id_fkey FOREIGN KEY (list_id) REFERENCES public.lists(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.invitations
    ADD CONSTRAINT invitations_owner_id_fkey FOREIGN KEY (owner_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.invitations
    ADD CONSTRAINT invitations_todo_id_fkey FOREIGN KEY (todo_id) REFERENCES public.todos(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.lists
    ADD CONSTRAINT lists_owner_id_fkey FOREIGN KEY (owner_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.members
    ADD CONSTRAINT members_list_id_fkey FOREIGN KEY (list_id) REFERENCES public.lists(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.members
    ADD CONSTRAINT members_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.reminders
    ADD CONSTRAINT reminders_todo_id_fkey FOREIGN KEY (todo_id) REFERENCES public.todos(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.reminders
    ADD CONSTRAINT reminders_webhook_id_fkey FOREIGN KEY (webhook_id) REFERENCES public.webhooks(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_todo_id_fkey FOREIGN KEY (todo_id) REFERENCES public.todos(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT webhooks_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

