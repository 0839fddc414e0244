-- A job store of format 1, with a job in each state. Every release must open it: never edit it.
CREATE TABLE concave_store (
    format_version bigint NOT NULL,
    oldest_compatible_version bigint NOT NULL
);
CREATE TABLE job_requests (
    job text NOT NULL,
    request bytea NOT NULL
);
CREATE TABLE job_results (
    job text NOT NULL,
    result bytea NOT NULL
);
CREATE TABLE job_traces (
    job text NOT NULL,
    last_sequence bigint NOT NULL,
    events bytea NOT NULL
);
CREATE TABLE jobs (
    id text NOT NULL,
    tenant bytea NOT NULL,
    ordinal bigint NOT NULL,
    request_id bytea,
    display_name bytea NOT NULL,
    firms bigint NOT NULL,
    workers bigint NOT NULL,
    entries bigint NOT NULL,
    state text NOT NULL,
    attempts bigint DEFAULT 0 NOT NULL,
    crashes bigint DEFAULT 0 NOT NULL,
    owner bigint,
    phase bigint DEFAULT 0 NOT NULL,
    pivots bigint DEFAULT 0 NOT NULL,
    progress double precision DEFAULT 0 NOT NULL,
    last_sequence bigint DEFAULT 0 NOT NULL,
    sample bytea,
    outcome bigint DEFAULT 0 NOT NULL,
    failure bytea,
    create_time bigint NOT NULL,
    queue_time bigint NOT NULL,
    start_time bigint,
    lease_end_time bigint,
    end_time bigint,
    failure_reason bigint DEFAULT 0 NOT NULL
);
CREATE TABLE write_probes (
    filler bytea NOT NULL
);
INSERT INTO concave_store VALUES (1, 1);
INSERT INTO job_requests VALUES ('445001e4a2bebed1', '\x0a180a120a080a016612030a017712060a017712016622021002120566697273741a097375636365656465642200');
INSERT INTO job_requests VALUES ('149e6cb4adf7b661', '\x0a160a120a080a016612030a017712060a017712016622001a066661696c65642200');
INSERT INTO job_requests VALUES ('2125157e99a35724', '\x0a160a120a080a016612030a017712060a017712016622001a0963616e63656c6c65642200');
INSERT INTO job_requests VALUES ('d25d4e090acd3895', '\x0a160a120a080a016612030a017712060a017712016622001a0772756e6e696e672200');
INSERT INTO job_requests VALUES ('382519945037ce4e', '\x0a160a120a080a016612030a017712060a017712016622001a067175657565642200');
INSERT INTO job_results VALUES ('445001e4a2bebed1', '\x080112080a060a01661201771a160a140a060a016612017712013119000000000000f03f3802420a0801120410ebfe051801');
INSERT INTO job_traces VALUES ('445001e4a2bebed1', 4, '\x04080118032f0802222b080112080a060a01661201771a031a017722031201662a013131000000000000f03f39000000000000f03f04080318040408041808');
INSERT INTO jobs VALUES ('445001e4a2bebed1', '\x', 1, '\x6669727374', '\x737563636565646564', 1, 1, 1, 'succeeded', 1, 0, NULL, 0, 1, 1, 4, NULL, 1, NULL, 1797750578012104, 1797750578012104, 1797750578167940, 1797750593167940, 1797750578190419, 0);
INSERT INTO jobs VALUES ('2125157e99a35724', '\x', 3, NULL, '\x63616e63656c6c6564', 1, 1, 1, 'cancelled', 0, 0, NULL, 0, 0, 0, 0, NULL, 0, NULL, 1797750578609086, 1797750578609086, NULL, NULL, 1797750578800136, 0);
INSERT INTO jobs VALUES ('382519945037ce4e', '\x', 5, NULL, '\x717565756564', 1, 1, 1, 'queued', 0, 0, NULL, 0, 0, 0, 0, NULL, 0, NULL, 1797750579160427, 1797750579160427, NULL, NULL, NULL, 0);
INSERT INTO jobs VALUES ('149e6cb4adf7b661', '\x', 2, NULL, '\x6661696c6564', 1, 1, 1, 'failed', 5, 5, NULL, 0, 0, 0, 4000000000000, NULL, 0, '\x7468652070726f6365737320746861742077617320736f6c76696e672069742063726173686564206f7220776173206c6f737420352074696d65732c20736f2069742077696c6c206e6f7420626520747269656420616761696e', 1797750578431738, 1797750578431738, 1797750578432738, 1797750578433738, 1797750578434738, 1);
INSERT INTO jobs VALUES ('d25d4e090acd3895', '\x', 4, NULL, '\x72756e6e696e67', 1, 1, 1, 'running', 1, 0, 12345, 0, 0, 0, 0, NULL, 0, NULL, 1797750578969142, 1797750578969142, 1797750578970142, 1797750578971142, NULL, 0);
ALTER TABLE ONLY job_requests
    ADD CONSTRAINT job_requests_pkey PRIMARY KEY (job);
ALTER TABLE ONLY job_results
    ADD CONSTRAINT job_results_pkey PRIMARY KEY (job);
ALTER TABLE ONLY job_traces
    ADD CONSTRAINT job_traces_pkey PRIMARY KEY (job, last_sequence);
ALTER TABLE ONLY jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY jobs
    ADD CONSTRAINT jobs_tenant_ordinal_key UNIQUE (tenant, ordinal);
ALTER TABLE ONLY jobs
    ADD CONSTRAINT jobs_tenant_request_id_key UNIQUE (tenant, request_id);
CREATE INDEX jobs_by_end_time ON jobs USING btree (end_time);
CREATE INDEX jobs_by_state ON jobs USING btree (state, tenant);
ALTER TABLE ONLY job_requests
    ADD CONSTRAINT job_requests_job_fkey FOREIGN KEY (job) REFERENCES jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY job_results
    ADD CONSTRAINT job_results_job_fkey FOREIGN KEY (job) REFERENCES jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY job_traces
    ADD CONSTRAINT job_traces_job_fkey FOREIGN KEY (job) REFERENCES jobs(id) ON DELETE CASCADE;
