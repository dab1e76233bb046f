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

CREATE TABLE pgboss.j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3 (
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
    CONSTRAINT cjc CHECK ((name = '__pgboss__send-it'::text))
);

CREATE TABLE pgboss.j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46 (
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
    CONSTRAINT cjc CHECK ((name = 'delivery'::text))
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

CREATE TABLE public.changes (
    user_id text NOT NULL COLLATE pg_catalog."C",
    todo_id uuid NOT NULL,
    seq bigint NOT NULL,
    removed_at timestamp with time zone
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

CREATE TABLE public.migrations (
    name text NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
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
    CONSTRAINT shares_role_check CHECK ((role = ANY (ARRAY['viewer'::text, 'editor'::text])))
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
    imported_from uuid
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
    disabled_reason text
);

ALTER TABLE ONLY pgboss.job ATTACH PARTITION pgboss.j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3 FOR VALUES IN ('__pgboss__send-it');

ALTER TABLE ONLY pgboss.job ATTACH PARTITION pgboss.j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46 FOR VALUES IN ('delivery');

ALTER TABLE ONLY pgboss.job ATTACH PARTITION pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 FOR VALUES IN ('purge');

INSERT INTO pgboss.j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46 VALUES ('f473559e-7bba-4f57-8c66-0958b1175fd2', 'delivery', 0, NULL, 'created', 100, 0, 1, false, '2026-12-21 08:38:58.841127+00', NULL, 'auth0|owner', NULL, '00:00:30', '2026-12-21 08:38:58.841127+00', NULL, '2027-01-04 08:38:58.841127+00', NULL, NULL, 'standard');

INSERT INTO pgboss.queue VALUES ('delivery', 'standard', 100, 1, NULL, 30, NULL, NULL, 'j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46', '2026-12-21 08:38:58.383127+00', '2026-12-21 08:38:58.383127+00');
INSERT INTO pgboss.queue VALUES ('purge', 'short', 0, NULL, NULL, 600, NULL, NULL, 'j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1', '2026-12-21 08:38:58.383127+00', '2026-12-21 08:38:58.383127+00');
INSERT INTO pgboss.queue VALUES ('__pgboss__send-it', 'standard', NULL, NULL, NULL, NULL, NULL, NULL, 'j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3', '2026-12-21 08:38:58.62077+00', '2026-12-21 08:38:58.62077+00');

INSERT INTO pgboss.schedule VALUES ('purge', '*/10 * * * *', 'UTC', NULL, '{}', '2026-12-21 08:38:58.609579+00', '2026-12-21 08:38:58.609579+00');

INSERT INTO pgboss.version VALUES (24, NULL, '2026-12-21 08:38:58.681842+00', NULL);

INSERT INTO public.changes VALUES ('auth0|owner', '01a297c1-0386-7083-97c9-c81f7c5fe394', 1797842338749543, NULL);
INSERT INTO public.changes VALUES ('friend', '01a297c1-0386-7083-97c9-c81f7c5fe394', 1797842338749543, NULL);
INSERT INTO public.changes VALUES ('auth0|owner', '01a297c1-0392-775b-9f8e-4016931d656e', 1797842338756435, '2026-12-01 09:00:00.06+00');
INSERT INTO public.changes VALUES ('auth0|owner', '01a297c1-03cb-7023-b601-cd2863fd1ddf', 1797842338765654, NULL);
INSERT INTO public.changes VALUES ('auth0|owner', '01a297c1-03d9-777b-b210-f529c04f27b1', 1797842338779751, NULL);
INSERT INTO public.changes VALUES ('auth0|owner', '01a297c1-041b-74a9-8cd5-224d16ea88a6', 1797842338855232, NULL);

INSERT INTO public.deliveries VALUES ('f473559e-7bba-4f57-8c66-0958b1175fd2', '01a297c1-03e2-7639-8dc8-05e6f46aa39d', 'todo.created', '{"type":"todo.created","timestamp":"2026-12-01T09:00:00.100Z","data":{"id":"01a297c1-041b-74a9-8cd5-224d16ea88a6","url":"https://todos.example.com/users/auth0%7Cowner/todos/01a297c1-041b-74a9-8cd5-224d16ea88a6","owner":"auth0|owner","title":"Timed","notes":"","completed":false,"completedAt":null,"due":"2027-01-05T08:30:00.000Z","priority":"none","tags":[],"order":0,"version":1,"createdAt":"2026-12-01T09:00:00.100Z","updatedAt":"2026-12-01T09:00:00.100Z"}}', 'pending', 0, NULL, NULL, '2026-12-01 09:00:00.1+00', NULL, '2026-12-01 09:00:00.1+00');

INSERT INTO public.feeds VALUES ('friend', 1797842338749543, 1797842338727774);
INSERT INTO public.feeds VALUES ('auth0|owner', 1797842338855232, 1797842338698377);

INSERT INTO public.idempotency_keys VALUES ('auth0|owner', 'once', 'cVpIz7-dgtOF7MZeqck7KbCmzdGmiE0RImgwQ0m3LoU', '{"status":201,"body":"{\"id\":\"01a297c1-041b-74a9-8cd5-224d16ea88a6\",\"url\":\"https://todos.example.com/users/auth0%7Cowner/todos/01a297c1-041b-74a9-8cd5-224d16ea88a6\",\"owner\":\"auth0|owner\",\"title\":\"Timed\",\"notes\":\"\",\"completed\":false,\"completedAt\":null,\"due\":\"2027-01-05T08:30:00.000Z\",\"priority\":\"none\",\"tags\":[],\"order\":0,\"version\":1,\"createdAt\":\"2026-12-01T09:00:00.100Z\",\"updatedAt\":\"2026-12-01T09:00:00.100Z\"}","headers":{"content-type":"application/json","etag":"\"1\"","location":"https://todos.example.com/users/auth0%7Cowner/todos/01a297c1-041b-74a9-8cd5-224d16ea88a6"}}', '2026-12-01 09:00:00.1+00');

INSERT INTO public.migrations VALUES ('001_users.sql', '2026-12-21 08:38:58.383127+00');
INSERT INTO public.migrations VALUES ('002_todos.sql', '2026-12-21 08:38:58.383127+00');
INSERT INTO public.migrations VALUES ('003_revocations.sql', '2026-12-21 08:38:58.383127+00');
INSERT INTO public.migrations VALUES ('004_search_and_sorting.sql', '2026-12-21 08:38:58.383127+00');
INSERT INTO public.migrations VALUES ('005_shares.sql', '2026-12-21 08:38:58.383127+00');
INSERT INTO public.migrations VALUES ('006_changes.sql', '2026-12-21 08:38:58.383127+00');
INSERT INTO public.migrations VALUES ('007_idempotency_keys.sql', '2026-12-21 08:38:58.383127+00');
INSERT INTO public.migrations VALUES ('008_imports.sql', '2026-12-21 08:38:58.383127+00');
INSERT INTO public.migrations VALUES ('009_sessions.sql', '2026-12-21 08:38:58.383127+00');
INSERT INTO public.migrations VALUES ('010_webhooks.sql', '2026-12-21 08:38:58.383127+00');

INSERT INTO public.reminders VALUES ('01a297c1-0386-7083-97c9-c81f7c5fe394', '01a297c1-03e2-7639-8dc8-05e6f46aa39d', '2027-02-28 23:00:00+00', true, false);
INSERT INTO public.reminders VALUES ('01a297c1-041b-74a9-8cd5-224d16ea88a6', '01a297c1-03e2-7639-8dc8-05e6f46aa39d', '2027-01-05 08:30:00+00', true, false);

INSERT INTO public.revocations VALUES ('QcutuGchPViy_hGsNpCCrnCcgIL2dfK_5txvoGtC77Y', 1797842338864253, 'Infinity', 1796205600, 'hURHjd53h-K9rE7RKGff4JY9OykWaNPX8HUfdFP8Yug');

INSERT INTO public.sessions VALUES ('w2AykCrRt3orYhaSwvbjwkmIjCipvpAhWbHfpyOvttw', 'auth0|owner', 'eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..GaqL7Ck_KIoEWjJh.IT-fTsnY65_2d14q9awZflG4Pk7divNNx5SIy2OarYbwW8CC5EdH7c7Uz8iZErML-fOJtMDlk7AkzfPD8OArZt2cIg6KZMb5ITMFuB95zqb5dJnFumUWPDXaUoyaCAD8VByoS2pV-5MYILtWGVM3QDwKpnoj3pdst1ir0zwr6rJKL367pEtRFd48X7hT6zfAzdOeTANmY_Fw1ajCuc4Bq6yoAQTOem8dbQ_McPkGLQpQmR7cGbivjYOXdFAY6qmcYnHSGr_UcWs52W8giJrHg7hgNIEfJLwZyUM1HS_JNH3bfc4oeJAe5JGVjUs7XeWYQKC02Zz8fr6jrKeMfA_faXAX2Uk.buAyA-ZLPVils4ya0vi9lQ', '2026-12-01 09:00:00.12+00', '2026-12-31 09:00:00.12+00');

INSERT INTO public.shares VALUES ('01a297c1-0386-7083-97c9-c81f7c5fe394', 'friend', 'editor');

INSERT INTO public.todos VALUES ('01a297c1-0386-7083-97c9-c81f7c5fe394', 'auth0|owner', 'Zoë 🙂 "(a,b)" \', 'One
	Two', NULL, '2027-03-01 00:00:00+00', true, 'high', '{home,"a\"b"}', 0.3333333333333333, 2, '2026-12-01 09:00:00.01+00', '2026-12-01 09:00:00.05+00', NULL, 'zoë 🙂 "(a,b)" \
one
	two', NULL);
INSERT INTO public.todos VALUES ('01a297c1-0392-775b-9f8e-4016931d656e', 'auth0|owner', 'Trashed', '', NULL, NULL, false, 'low', '{}', 0, 2, '2026-12-01 09:00:00.02+00', '2026-12-01 09:00:00.06+00', '2026-12-01 09:00:00.06+00', 'trashed
', NULL);
INSERT INTO public.todos VALUES ('01a297c1-03cb-7023-b601-cd2863fd1ddf', 'auth0|owner', 'Done', '', '2026-12-01 09:00:00.07+00', NULL, false, 'none', '{}', -2, 1, '2026-12-01 09:00:00.07+00', '2026-12-01 09:00:00.07+00', NULL, 'done
', NULL);
INSERT INTO public.todos VALUES ('01a297c1-03d9-777b-b210-f529c04f27b1', 'auth0|owner', 'Imported', '', NULL, NULL, false, 'none', '{}', 0, 1, '2026-12-01 09:00:00.08+00', '2026-12-01 09:00:00.08+00', NULL, 'imported
', '01900000-0000-7000-8000-000000000001');
INSERT INTO public.todos VALUES ('01a297c1-041b-74a9-8cd5-224d16ea88a6', 'auth0|owner', 'Timed', '', NULL, '2027-01-05 08:30:00+00', false, 'none', '{}', 0, 1, '2026-12-01 09:00:00.1+00', '2026-12-01 09:00:00.1+00', NULL, 'timed
', NULL);

INSERT INTO public.users VALUES ('friend', 'default', NULL, NULL, 0, 0, '2026-12-01 09:00:00.05+00', '2026-12-01 09:00:00.05+00', 0);
INSERT INTO public.users VALUES ('auth0|owner', 'default', 'Zoë Owner', 'owner@example.com', 4, 1, '2026-12-01 09:00:00.01+00', '2026-12-01 09:00:00.01+00', 1);

INSERT INTO public.webhooks VALUES ('01a297c1-03e2-7639-8dc8-05e6f46aa39d', 'auth0|owner', 'http://127.0.0.1:9/', '{todo.created,todo.updated,todo.completed,todo.deleted,todo.shared,todo.due}', 'Europe/Paris', 'whsec_v6LIQSXGp12Dbhdbryfr4yR4M/F99oRzNFRx8Aqw5bw=', 'https://todos.example.com/users/auth0%7Cowner/todos/', '2026-12-01 09:00:00.09+00', 1, NULL, NULL, NULL);

ALTER TABLE ONLY pgboss.archive
    ADD CONSTRAINT archive_pkey PRIMARY KEY (name, id);

ALTER TABLE ONLY pgboss.job
    ADD CONSTRAINT job_pkey PRIMARY KEY (name, id);

ALTER TABLE ONLY pgboss.j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3
    ADD CONSTRAINT j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3_pkey PRIMARY KEY (name, id);

ALTER TABLE ONLY pgboss.j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46
    ADD CONSTRAINT j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46_pkey PRIMARY KEY (name, id);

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

ALTER TABLE ONLY public.changes
    ADD CONSTRAINT changes_pkey PRIMARY KEY (user_id, todo_id);

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.feeds
    ADD CONSTRAINT feeds_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY public.idempotency_keys
    ADD CONSTRAINT idempotency_keys_pkey PRIMARY KEY (user_id, key);

ALTER TABLE ONLY public.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (name);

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

ALTER TABLE ONLY public.todos
    ADD CONSTRAINT todos_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT webhooks_pkey PRIMARY KEY (id);

CREATE INDEX archive_i1 ON pgboss.archive USING btree (archived_on);

CREATE INDEX job_by_user ON ONLY pgboss.job USING btree (singleton_key, start_after) WHERE ((name = 'delivery'::text) AND (state < 'active'::pgboss.job_state));

CREATE INDEX j3f168501ed9816b51a9f5765e0742e1e_singleton_key_start_after_idx ON pgboss.j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3 USING btree (singleton_key, start_after) WHERE ((name = 'delivery'::text) AND (state < 'active'::pgboss.job_state));

CREATE UNIQUE INDEX j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3_i1 ON pgboss.j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3 USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'created'::pgboss.job_state) AND (policy = 'short'::text));

CREATE UNIQUE INDEX j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3_i2 ON pgboss.j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3 USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'active'::pgboss.job_state) AND (policy = 'singleton'::text));

CREATE UNIQUE INDEX j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3_i3 ON pgboss.j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3 USING btree (name, state, COALESCE(singleton_key, ''::text)) WHERE ((state <= 'active'::pgboss.job_state) AND (policy = 'stately'::text));

CREATE UNIQUE INDEX j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3_i4 ON pgboss.j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3 USING btree (name, singleton_on, COALESCE(singleton_key, ''::text)) WHERE ((state <> 'cancelled'::pgboss.job_state) AND (singleton_on IS NOT NULL));

CREATE INDEX j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3_i5 ON pgboss.j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3 USING btree (name, start_after) INCLUDE (priority, created_on, id) WHERE (state < 'active'::pgboss.job_state);

CREATE UNIQUE INDEX j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46_i1 ON pgboss.j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46 USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'created'::pgboss.job_state) AND (policy = 'short'::text));

CREATE UNIQUE INDEX j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46_i2 ON pgboss.j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46 USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'active'::pgboss.job_state) AND (policy = 'singleton'::text));

CREATE UNIQUE INDEX j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46_i3 ON pgboss.j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46 USING btree (name, state, COALESCE(singleton_key, ''::text)) WHERE ((state <= 'active'::pgboss.job_state) AND (policy = 'stately'::text));

CREATE UNIQUE INDEX j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46_i4 ON pgboss.j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46 USING btree (name, singleton_on, COALESCE(singleton_key, ''::text)) WHERE ((state <> 'cancelled'::pgboss.job_state) AND (singleton_on IS NOT NULL));

CREATE INDEX j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46_i5 ON pgboss.j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46 USING btree (name, start_after) INCLUDE (priority, created_on, id) WHERE (state < 'active'::pgboss.job_state);

CREATE INDEX j57abb48f8949bee6551448090bb00c38_singleton_key_start_after_idx ON pgboss.j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46 USING btree (singleton_key, start_after) WHERE ((name = 'delivery'::text) AND (state < 'active'::pgboss.job_state));

CREATE UNIQUE INDEX j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1_i1 ON pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'created'::pgboss.job_state) AND (policy = 'short'::text));

CREATE UNIQUE INDEX j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1_i2 ON pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'active'::pgboss.job_state) AND (policy = 'singleton'::text));

CREATE UNIQUE INDEX j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1_i3 ON pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 USING btree (name, state, COALESCE(singleton_key, ''::text)) WHERE ((state <= 'active'::pgboss.job_state) AND (policy = 'stately'::text));

CREATE UNIQUE INDEX j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1_i4 ON pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 USING btree (name, singleton_on, COALESCE(singleton_key, ''::text)) WHERE ((state <> 'cancelled'::pgboss.job_state) AND (singleton_on IS NOT NULL));

CREATE INDEX j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1_i5 ON pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 USING btree (name, start_after) INCLUDE (priority, created_on, id) WHERE (state < 'active'::pgboss.job_state);

CREATE INDEX j798431a59be621a8b483e1b212d0042a_singleton_key_start_after_idx ON pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1 USING btree (singleton_key, start_after) WHERE ((name = 'delivery'::text) AND (state < 'active'::pgboss.job_state));

CREATE INDEX changes_by_removal ON public.changes USING btree (removed_at) WHERE (removed_at IS NOT NULL);

CREATE INDEX changes_in_order ON public.changes USING btree (user_id, seq);

CREATE INDEX deliveries_by_age ON public.deliveries USING btree (created_at);

CREATE INDEX deliveries_by_webhook ON public.deliveries USING btree (webhook_id, created_at);

CREATE INDEX deliveries_pending ON public.deliveries USING btree (webhook_id) WHERE (state = 'pending'::text);

CREATE INDEX idempotency_keys_by_age ON public.idempotency_keys USING btree (created_at);

CREATE INDEX reminders_by_webhook ON public.reminders USING btree (webhook_id);

CREATE INDEX reminders_waiting ON public.reminders USING btree (fire_at) WHERE (is_armed AND (NOT has_fired));

CREATE INDEX revocations_by_expiry ON public.revocations USING btree (keep_until);

CREATE INDEX revocations_by_holder ON public.revocations USING btree (holder) WHERE (holder IS NOT NULL);

CREATE INDEX sessions_by_expiry ON public.sessions USING btree (expires_at);

CREATE INDEX sessions_by_user ON public.sessions USING btree (user_id, created_at);

CREATE INDEX shares_by_user ON public.shares USING btree (user_id);

CREATE INDEX todos_by_creation ON public.todos USING btree (owner_id, created_at, id) WHERE (deleted_at IS NULL);

CREATE INDEX todos_by_deletion ON public.todos USING btree (owner_id, deleted_at, id) WHERE (deleted_at IS NOT NULL);

CREATE INDEX todos_by_due ON public.todos USING btree (owner_id, COALESCE(due_at, 'infinity'::timestamp with time zone), id) WHERE (deleted_at IS NULL);

CREATE INDEX todos_by_due_descending ON public.todos USING btree (owner_id, COALESCE(due_at, '-infinity'::timestamp with time zone), id) WHERE (deleted_at IS NULL);

CREATE UNIQUE INDEX todos_by_import ON public.todos USING btree (owner_id, imported_from) WHERE (imported_from IS NOT NULL);

CREATE INDEX todos_by_order ON public.todos USING btree (owner_id, sort_order, id) WHERE (deleted_at IS NULL);

CREATE INDEX todos_by_priority ON public.todos USING btree (owner_id, priority, id) WHERE (deleted_at IS NULL);

CREATE INDEX todos_by_update ON public.todos USING btree (owner_id, updated_at, id) WHERE (deleted_at IS NULL);

CREATE INDEX webhooks_by_user ON public.webhooks USING btree (user_id);

ALTER INDEX pgboss.job_by_user ATTACH PARTITION pgboss.j3f168501ed9816b51a9f5765e0742e1e_singleton_key_start_after_idx;

ALTER INDEX pgboss.job_pkey ATTACH PARTITION pgboss.j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3_pkey;

ALTER INDEX pgboss.job_pkey ATTACH PARTITION pgboss.j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46_pkey;

ALTER INDEX pgboss.job_by_user ATTACH PARTITION pgboss.j57abb48f8949bee6551448090bb00c38_singleton_key_start_after_idx;

ALTER INDEX pgboss.job_pkey ATTACH PARTITION pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1_pkey;

ALTER INDEX pgboss.job_by_user ATTACH PARTITION pgboss.j798431a59be621a8b483e1b212d0042a_singleton_key_start_after_idx;

ALTER TABLE ONLY pgboss.j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3
    ADD CONSTRAINT dlq_fkey FOREIGN KEY (dead_letter) REFERENCES pgboss.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;

ALTER TABLE ONLY pgboss.j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46
    ADD CONSTRAINT dlq_fkey FOREIGN KEY (dead_letter) REFERENCES pgboss.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;

ALTER TABLE ONLY pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1
    ADD CONSTRAINT dlq_fkey FOREIGN KEY (dead_letter) REFERENCES pgboss.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;

ALTER TABLE ONLY pgboss.j3f168501ed9816b51a9f5765e0742e1eb034ab6bf72c9ae3f3a975e3
    ADD CONSTRAINT q_fkey FOREIGN KEY (name) REFERENCES pgboss.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;

ALTER TABLE ONLY pgboss.j57abb48f8949bee6551448090bb00c38451132ea58c2ec4798909f46
    ADD CONSTRAINT q_fkey FOREIGN KEY (name) REFERENCES pgboss.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;

ALTER TABLE ONLY pgboss.j798431a59be621a8b483e1b212d0042a84e0a83bb0cbe278b925eda1
    ADD CONSTRAINT q_fkey FOREIGN KEY (name) REFERENCES pgboss.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;

ALTER TABLE ONLY pgboss.queue
    ADD CONSTRAINT queue_dead_letter_fkey FOREIGN KEY (dead_letter) REFERENCES pgboss.queue(name);

ALTER TABLE ONLY pgboss.schedule
    ADD CONSTRAINT schedule_name_fkey FOREIGN KEY (name) REFERENCES pgboss.queue(name) ON DELETE CASCADE;

ALTER TABLE ONLY pgboss.subscription
    ADD CONSTRAINT subscription_name_fkey FOREIGN KEY (name) REFERENCES pgboss.queue(name) ON DELETE CASCADE;

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_webhook_id_fkey FOREIGN KEY (webhook_id) REFERENCES public.webhooks(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.idempotency_keys
    ADD CONSTRAINT idempotency_keys_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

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

