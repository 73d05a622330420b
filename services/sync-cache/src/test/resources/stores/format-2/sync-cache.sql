--
-- PostgreSQL database dump
--


-- Dumped from database version 14.22
-- Dumped by pg_dump version 15.18 (Debian 15.18-0+deb12u1)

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

--
-- Name: earshot_sync_cache; Type: SCHEMA; Schema: -; Owner: -
--

CREATE SCHEMA earshot_sync_cache;


--
-- Name: public; Type: SCHEMA; Schema: -; Owner: -
--

-- *not* creating schema, since initdb creates it


SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: appender; Type: TABLE; Schema: earshot_sync_cache; Owner: -
--

CREATE TABLE earshot_sync_cache.appender (
    id bigint NOT NULL,
    sequence bigint NOT NULL,
    written_at bigint NOT NULL,
    checksum bigint NOT NULL,
    response bytea NOT NULL
);


--
-- Name: cache; Type: TABLE; Schema: earshot_sync_cache; Owner: -
--

CREATE TABLE earshot_sync_cache.cache (
    used_bytes bigint NOT NULL,
    epoch_seed bigint NOT NULL,
    restored integer NOT NULL
);


--
-- Name: entry; Type: TABLE; Schema: earshot_sync_cache; Owner: -
--

CREATE TABLE earshot_sync_cache.entry (
    log bigint NOT NULL,
    log_offset bigint NOT NULL,
    id_key bytea NOT NULL,
    expires_at bigint NOT NULL,
    valid_until bigint,
    checksum bigint NOT NULL,
    message bytea NOT NULL
);


--
-- Name: flyway_schema_history; Type: TABLE; Schema: earshot_sync_cache; Owner: -
--

CREATE TABLE earshot_sync_cache.flyway_schema_history (
    installed_rank integer NOT NULL,
    version character varying(50),
    description character varying(200) NOT NULL,
    type character varying(20) NOT NULL,
    script character varying(1000) NOT NULL,
    checksum integer,
    installed_by character varying(100) NOT NULL,
    installed_on timestamp without time zone DEFAULT now() NOT NULL,
    execution_time integer NOT NULL,
    success boolean NOT NULL
);


--
-- Name: log; Type: TABLE; Schema: earshot_sync_cache; Owner: -
--

CREATE TABLE earshot_sync_cache.log (
    epoch bigint NOT NULL,
    space text NOT NULL COLLATE pg_catalog."C",
    incarnation bigint NOT NULL,
    head bigint NOT NULL,
    checksum bigint NOT NULL,
    used_bytes bigint NOT NULL,
    written_at bigint NOT NULL
);


--
-- Name: log_owner; Type: TABLE; Schema: earshot_sync_cache; Owner: -
--

CREATE TABLE earshot_sync_cache.log_owner (
    epoch bigint NOT NULL,
    space text NOT NULL COLLATE pg_catalog."C",
    incarnation bigint NOT NULL
);


--
-- Name: run; Type: TABLE; Schema: earshot_sync_cache; Owner: -
--

CREATE TABLE earshot_sync_cache.run (
    log bigint NOT NULL,
    first_offset bigint NOT NULL,
    last_offset bigint NOT NULL,
    charge bigint NOT NULL,
    expires_at bigint NOT NULL
);


--
-- Name: store; Type: TABLE; Schema: earshot_sync_cache; Owner: -
--

CREATE TABLE earshot_sync_cache.store (
    service text NOT NULL,
    format integer NOT NULL,
    written_by text NOT NULL
);


--
-- Name: waiting; Type: TABLE; Schema: earshot_sync_cache; Owner: -
--

CREATE TABLE earshot_sync_cache.waiting (
    arrival bigint NOT NULL,
    log bigint NOT NULL,
    id_key bytea NOT NULL,
    due_at bigint NOT NULL,
    charge bigint NOT NULL,
    checksum bigint NOT NULL,
    request bytea NOT NULL
);


--
-- Data for Name: appender; Type: TABLE DATA; Schema: earshot_sync_cache; Owner: -
--

INSERT INTO earshot_sync_cache.appender VALUES (42, 1, 1700000000000, 1430070353, '\x09f3047ed7fbd451f11202080112020802120208031200');


--
-- Data for Name: cache; Type: TABLE DATA; Schema: earshot_sync_cache; Owner: -
--

INSERT INTO earshot_sync_cache.cache VALUES (1050, 8127364512873, 0);


--
-- Data for Name: entry; Type: TABLE DATA; Schema: earshot_sync_cache; Owner: -
--

INSERT INTO earshot_sync_cache.entry VALUES (-1057830259338115853, 1, '\xf151d4fbd77e04f36669727374', 1700086400000, NULL, 1093282983, '\x0a05666972737412096f72646572732e65751a0d6770752026202163616e6172792a0f0a046369747912075ac3bc72696368320400ff275c62040880a305');
INSERT INTO earshot_sync_cache.entry VALUES (-1057830259338115853, 2, '\xf151d4fbd77e04f365787069726564', 1700000060000, NULL, 3620502133, '\x0a076578706972656412096f72646572732e65751a0d6770752026202163616e6172792a0f0a046369747912075ac3bc72696368320400ff275c62040880a305');
INSERT INTO earshot_sync_cache.entry VALUES (-1057830259338115853, 3, '\xf151d4fbd77e04f3776974682d74746c', 1700086400000, 1700007200000, 2555830422, '\x0a08776974682d74746c12096f72646572732e65751a0d6770752026202163616e6172792a0f0a046369747912075ac3bc72696368320400ff275c62040880a305');


--
-- Data for Name: flyway_schema_history; Type: TABLE DATA; Schema: earshot_sync_cache; Owner: -
--

INSERT INTO earshot_sync_cache.flyway_schema_history VALUES (0, NULL, '<< Flyway Schema Creation >>', 'SCHEMA', '"earshot_sync_cache"', NULL, 'earshot', '2026-12-21 07:34:45.117672', 0, true);
INSERT INTO earshot_sync_cache.flyway_schema_history VALUES (1, '1', 'logs', 'SQL', 'V1__logs.sql', -452532929, 'earshot', '2026-12-21 07:34:45.148277', 37, true);
INSERT INTO earshot_sync_cache.flyway_schema_history VALUES (2, '2', 'owners', 'SQL', 'V2__owners.sql', -1195790640, 'earshot', '2026-12-21 09:28:06.157449', 2, true);


--
-- Data for Name: log; Type: TABLE DATA; Schema: earshot_sync_cache; Owner: -
--

INSERT INTO earshot_sync_cache.log VALUES (-1057830259338115853, 'fleet', 7, 3, 2204999833, 1050, 1700000000000);


--
-- Data for Name: log_owner; Type: TABLE DATA; Schema: earshot_sync_cache; Owner: -
--

INSERT INTO earshot_sync_cache.log_owner VALUES (-1057830259338115853, 'fleet', 7);


--
-- Data for Name: run; Type: TABLE DATA; Schema: earshot_sync_cache; Owner: -
--

INSERT INTO earshot_sync_cache.run VALUES (-1057830259338115853, 1, 1, 259, 1700086400000);
INSERT INTO earshot_sync_cache.run VALUES (-1057830259338115853, 2, 2, 263, 1700000060000);
INSERT INTO earshot_sync_cache.run VALUES (-1057830259338115853, 3, 3, 265, 1700086400000);


--
-- Data for Name: store; Type: TABLE DATA; Schema: earshot_sync_cache; Owner: -
--

INSERT INTO earshot_sync_cache.store VALUES ('sync-cache', 2, '0.1.0');


--
-- Data for Name: waiting; Type: TABLE DATA; Schema: earshot_sync_cache; Owner: -
--

INSERT INTO earshot_sync_cache.waiting VALUES (1, -1057830259338115853, '\xf151d4fbd77e04f377616974696e67', 1700000060000, 263, 2015222607, '\x0a090a05666c656574100712570a0777616974696e6712400a0777616974696e6712096f72646572732e65751a0d6770752026202163616e6172792a0f0a046369747912075ac3bc72696368320400ff275c62040880a3051880b8992928e0a499ffbc31');


--
-- Name: appender appender_pkey; Type: CONSTRAINT; Schema: earshot_sync_cache; Owner: -
--

ALTER TABLE ONLY earshot_sync_cache.appender
    ADD CONSTRAINT appender_pkey PRIMARY KEY (id);


--
-- Name: entry entry_pkey; Type: CONSTRAINT; Schema: earshot_sync_cache; Owner: -
--

ALTER TABLE ONLY earshot_sync_cache.entry
    ADD CONSTRAINT entry_pkey PRIMARY KEY (log, log_offset);


--
-- Name: flyway_schema_history flyway_schema_history_pk; Type: CONSTRAINT; Schema: earshot_sync_cache; Owner: -
--

ALTER TABLE ONLY earshot_sync_cache.flyway_schema_history
    ADD CONSTRAINT flyway_schema_history_pk PRIMARY KEY (installed_rank);


--
-- Name: log_owner log_owner_pkey; Type: CONSTRAINT; Schema: earshot_sync_cache; Owner: -
--

ALTER TABLE ONLY earshot_sync_cache.log_owner
    ADD CONSTRAINT log_owner_pkey PRIMARY KEY (epoch);


--
-- Name: log_owner log_owner_space_incarnation_key; Type: CONSTRAINT; Schema: earshot_sync_cache; Owner: -
--

ALTER TABLE ONLY earshot_sync_cache.log_owner
    ADD CONSTRAINT log_owner_space_incarnation_key UNIQUE (space, incarnation);


--
-- Name: log log_pkey; Type: CONSTRAINT; Schema: earshot_sync_cache; Owner: -
--

ALTER TABLE ONLY earshot_sync_cache.log
    ADD CONSTRAINT log_pkey PRIMARY KEY (epoch);


--
-- Name: log log_space_incarnation_key; Type: CONSTRAINT; Schema: earshot_sync_cache; Owner: -
--

ALTER TABLE ONLY earshot_sync_cache.log
    ADD CONSTRAINT log_space_incarnation_key UNIQUE (space, incarnation);


--
-- Name: run run_pkey; Type: CONSTRAINT; Schema: earshot_sync_cache; Owner: -
--

ALTER TABLE ONLY earshot_sync_cache.run
    ADD CONSTRAINT run_pkey PRIMARY KEY (log, last_offset);


--
-- Name: waiting waiting_pkey; Type: CONSTRAINT; Schema: earshot_sync_cache; Owner: -
--

ALTER TABLE ONLY earshot_sync_cache.waiting
    ADD CONSTRAINT waiting_pkey PRIMARY KEY (arrival);


--
-- Name: entry_by_id; Type: INDEX; Schema: earshot_sync_cache; Owner: -
--

CREATE INDEX entry_by_id ON earshot_sync_cache.entry USING btree (id_key);


--
-- Name: flyway_schema_history_s_idx; Type: INDEX; Schema: earshot_sync_cache; Owner: -
--

CREATE INDEX flyway_schema_history_s_idx ON earshot_sync_cache.flyway_schema_history USING btree (success);


--
-- Name: run_by_expiry; Type: INDEX; Schema: earshot_sync_cache; Owner: -
--

CREATE INDEX run_by_expiry ON earshot_sync_cache.run USING btree (expires_at);


--
-- Name: waiting_by_due; Type: INDEX; Schema: earshot_sync_cache; Owner: -
--

CREATE INDEX waiting_by_due ON earshot_sync_cache.waiting USING btree (due_at, arrival);


--
-- Name: waiting_by_id; Type: INDEX; Schema: earshot_sync_cache; Owner: -
--

CREATE INDEX waiting_by_id ON earshot_sync_cache.waiting USING btree (id_key);


--
-- Name: waiting_by_log; Type: INDEX; Schema: earshot_sync_cache; Owner: -
--

CREATE INDEX waiting_by_log ON earshot_sync_cache.waiting USING btree (log, due_at);


--
-- Name: SCHEMA public; Type: ACL; Schema: -; Owner: -
--

REVOKE USAGE ON SCHEMA public FROM PUBLIC;
GRANT ALL ON SCHEMA public TO PUBLIC;


--
-- PostgreSQL database dump complete
--


