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
-- Name: earshot_space_directory; Type: SCHEMA; Schema: -; Owner: -
--

CREATE SCHEMA earshot_space_directory;


--
-- Name: public; Type: SCHEMA; Schema: -; Owner: -
--

-- *not* creating schema, since initdb creates it


SET default_table_access_method = heap;

--
-- Name: catalogue; Type: TABLE; Schema: earshot_space_directory; Owner: -
--

CREATE TABLE earshot_space_directory.catalogue (
    changes bigint NOT NULL,
    stamp bigint NOT NULL,
    digest bigint NOT NULL
);


--
-- Name: flyway_schema_history; Type: TABLE; Schema: earshot_space_directory; Owner: -
--

CREATE TABLE earshot_space_directory.flyway_schema_history (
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
-- Name: follower; Type: TABLE; Schema: earshot_space_directory; Owner: -
--

CREATE TABLE earshot_space_directory.follower (
    peer_id bytea NOT NULL,
    replica bigint NOT NULL,
    sequence bigint NOT NULL,
    applied bigint NOT NULL,
    checksum bigint NOT NULL,
    report bytea NOT NULL
);


--
-- Name: replica; Type: TABLE; Schema: earshot_space_directory; Owner: -
--

CREATE TABLE earshot_space_directory.replica (
    id bigint NOT NULL,
    seen_at bigint NOT NULL,
    changes bigint NOT NULL
);


--
-- Name: space; Type: TABLE; Schema: earshot_space_directory; Owner: -
--

CREATE TABLE earshot_space_directory.space (
    name text NOT NULL COLLATE pg_catalog."C",
    definition bytea NOT NULL,
    checksum bigint NOT NULL
);


--
-- Name: store; Type: TABLE; Schema: earshot_space_directory; Owner: -
--

CREATE TABLE earshot_space_directory.store (
    service text NOT NULL,
    format integer NOT NULL,
    written_by text NOT NULL
);


--
-- Data for Name: catalogue; Type: TABLE DATA; Schema: earshot_space_directory; Owner: -
--

INSERT INTO earshot_space_directory.catalogue VALUES (4, 9000884643758079916, 8465597302);


--
-- Data for Name: flyway_schema_history; Type: TABLE DATA; Schema: earshot_space_directory; Owner: -
--

INSERT INTO earshot_space_directory.flyway_schema_history VALUES (0, NULL, '<< Flyway Schema Creation >>', 'SCHEMA', '"earshot_space_directory"', NULL, 'earshot', '2026-12-21 07:10:40.660937', 0, true);
INSERT INTO earshot_space_directory.flyway_schema_history VALUES (1, '1', 'spaces', 'SQL', 'V1__spaces.sql', 1790365193, 'earshot', '2026-12-21 07:10:40.698515', 67, true);


--
-- Data for Name: follower; Type: TABLE DATA; Schema: earshot_space_directory; Owner: -
--



--
-- Data for Name: replica; Type: TABLE DATA; Schema: earshot_space_directory; Owner: -
--



--
-- Data for Name: space; Type: TABLE DATA; Schema: earshot_space_directory; Owner: -
--

INSERT INTO earshot_space_directory.space VALUES ('default', '\x0a0764656661756c7412096879706572637562652a060a01611201314002', 1466528654);
INSERT INTO earshot_space_directory.space VALUES ('fleet', '\x0a05666c6565741205746f7275731a0773686f702f657522075ac3bc7269636822066f72646572732a120a046d6f6465120a697420697320226f6e22320d6770752026202163616e6172793881e0d3b0dcacf80840024a0f0a0a64696d656e73696f6e7312013250025a186f7061783a2f2f6578616d706c652e6f72672f666c656574622e0a1c73797374656d3a736572766963656163636f756e743a73686f703a2a120201021a0a0a08726567696f6e3d2a62080a036f7073120105', 3875452124);
INSERT INTO earshot_space_directory.space VALUES ('plain', '\x0a05706c61696e120968797065726375626538e8ddad9bd9a08d044001', 3123616524);


--
-- Data for Name: store; Type: TABLE DATA; Schema: earshot_space_directory; Owner: -
--

INSERT INTO earshot_space_directory.store VALUES ('space-directory', 1, '0.1.0');


--
-- Name: flyway_schema_history flyway_schema_history_pk; Type: CONSTRAINT; Schema: earshot_space_directory; Owner: -
--

ALTER TABLE ONLY earshot_space_directory.flyway_schema_history
    ADD CONSTRAINT flyway_schema_history_pk PRIMARY KEY (installed_rank);


--
-- Name: follower follower_pkey; Type: CONSTRAINT; Schema: earshot_space_directory; Owner: -
--

ALTER TABLE ONLY earshot_space_directory.follower
    ADD CONSTRAINT follower_pkey PRIMARY KEY (peer_id);


--
-- Name: replica replica_pkey; Type: CONSTRAINT; Schema: earshot_space_directory; Owner: -
--

ALTER TABLE ONLY earshot_space_directory.replica
    ADD CONSTRAINT replica_pkey PRIMARY KEY (id);


--
-- Name: space space_pkey; Type: CONSTRAINT; Schema: earshot_space_directory; Owner: -
--

ALTER TABLE ONLY earshot_space_directory.space
    ADD CONSTRAINT space_pkey PRIMARY KEY (name);


--
-- Name: flyway_schema_history_s_idx; Type: INDEX; Schema: earshot_space_directory; Owner: -
--

CREATE INDEX flyway_schema_history_s_idx ON earshot_space_directory.flyway_schema_history USING btree (success);


--
-- Name: SCHEMA public; Type: ACL; Schema: -; Owner: -
--

REVOKE USAGE ON SCHEMA public FROM PUBLIC;
GRANT ALL ON SCHEMA public TO PUBLIC;


--
-- PostgreSQL database dump complete
--


