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
-- Name: earshot_bootstrap_directory; Type: SCHEMA; Schema: -; Owner: -
--

CREATE SCHEMA earshot_bootstrap_directory;


--
-- Name: public; Type: SCHEMA; Schema: -; Owner: -
--

-- *not* creating schema, since initdb creates it


SET default_table_access_method = heap;

--
-- Name: flyway_schema_history; Type: TABLE; Schema: earshot_bootstrap_directory; Owner: -
--

CREATE TABLE earshot_bootstrap_directory.flyway_schema_history (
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
-- Name: lease; Type: TABLE; Schema: earshot_bootstrap_directory; Owner: -
--

CREATE TABLE earshot_bootstrap_directory.lease (
    space text NOT NULL COLLATE pg_catalog."C",
    incarnation bigint NOT NULL,
    peer_id text NOT NULL COLLATE pg_catalog."C",
    place bigint NOT NULL,
    seat bytea NOT NULL,
    checksum bigint NOT NULL,
    expires_at bigint NOT NULL
);


--
-- Name: store; Type: TABLE; Schema: earshot_bootstrap_directory; Owner: -
--

CREATE TABLE earshot_bootstrap_directory.store (
    service text NOT NULL,
    format integer NOT NULL,
    written_by text NOT NULL
);


--
-- Name: tally; Type: TABLE; Schema: earshot_bootstrap_directory; Owner: -
--

CREATE TABLE earshot_bootstrap_directory.tally (
    leases bigint NOT NULL
);


--
-- Data for Name: flyway_schema_history; Type: TABLE DATA; Schema: earshot_bootstrap_directory; Owner: -
--

INSERT INTO earshot_bootstrap_directory.flyway_schema_history VALUES (0, NULL, '<< Flyway Schema Creation >>', 'SCHEMA', '"earshot_bootstrap_directory"', NULL, 'earshot', '2026-12-21 06:49:29.880979', 0, true);
INSERT INTO earshot_bootstrap_directory.flyway_schema_history VALUES (1, '1', 'leases', 'SQL', 'V1__leases.sql', 239660700, 'earshot', '2026-12-21 06:49:29.91181', 12, true);


--
-- Data for Name: lease; Type: TABLE DATA; Schema: earshot_bootstrap_directory; Owner: -
--

INSERT INTO earshot_bootstrap_directory.lease VALUES ('fleet', 7, 'a', -9223372036854775807, '\x0a200a01611206706565722d611a13612e6578616d706c652e746573743a37343030110100000000000000', 640879603, 1700000045000);
INSERT INTO earshot_bootstrap_directory.lease VALUES ('fleet', 7, 'b', 9223372036854775807, '\x0a200a01621206706565722d621a13622e6578616d706c652e746573743a3734303011ffffffffffffffff', 13607013, 1700000045000);


--
-- Data for Name: store; Type: TABLE DATA; Schema: earshot_bootstrap_directory; Owner: -
--

INSERT INTO earshot_bootstrap_directory.store VALUES ('bootstrap-directory', 1, '0.1.0');


--
-- Data for Name: tally; Type: TABLE DATA; Schema: earshot_bootstrap_directory; Owner: -
--

INSERT INTO earshot_bootstrap_directory.tally VALUES (2);


--
-- Name: flyway_schema_history flyway_schema_history_pk; Type: CONSTRAINT; Schema: earshot_bootstrap_directory; Owner: -
--

ALTER TABLE ONLY earshot_bootstrap_directory.flyway_schema_history
    ADD CONSTRAINT flyway_schema_history_pk PRIMARY KEY (installed_rank);


--
-- Name: lease lease_pkey; Type: CONSTRAINT; Schema: earshot_bootstrap_directory; Owner: -
--

ALTER TABLE ONLY earshot_bootstrap_directory.lease
    ADD CONSTRAINT lease_pkey PRIMARY KEY (peer_id, space, incarnation);


--
-- Name: flyway_schema_history_s_idx; Type: INDEX; Schema: earshot_bootstrap_directory; Owner: -
--

CREATE INDEX flyway_schema_history_s_idx ON earshot_bootstrap_directory.flyway_schema_history USING btree (success);


--
-- Name: lease_by_expiry; Type: INDEX; Schema: earshot_bootstrap_directory; Owner: -
--

CREATE INDEX lease_by_expiry ON earshot_bootstrap_directory.lease USING btree (expires_at);


--
-- Name: lease_by_place; Type: INDEX; Schema: earshot_bootstrap_directory; Owner: -
--

CREATE INDEX lease_by_place ON earshot_bootstrap_directory.lease USING btree (space, incarnation, place, peer_id);


--
-- Name: SCHEMA public; Type: ACL; Schema: -; Owner: -
--

REVOKE USAGE ON SCHEMA public FROM PUBLIC;
GRANT ALL ON SCHEMA public TO PUBLIC;


--
-- PostgreSQL database dump complete
--


