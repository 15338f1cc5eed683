BEGIN TRANSACTION;
CREATE TABLE events (
    number INTEGER PRIMARY KEY, time_s REAL NOT NULL, timestamp TEXT NOT NULL,
    type TEXT NOT NULL, body TEXT NOT NULL
);
INSERT INTO "events" VALUES(1,0.0,'2026-12-24T21:09:50.657+00:00','twin_started','{"open_tasks": 0}');
INSERT INTO "events" VALUES(2,1.75000000000000088817e+00,'2026-12-24T21:09:50.672+00:00','task_accepted','{"task": "out", "container": "A", "origin": [5, 1, 1], "destination": [0, 1, 1], "to_area": null, "release_s": 1.7500000000000009, "due_s": null, "priority": 1.0, "by": "unknown"}');
INSERT INTO "events" VALUES(3,1.75000000000000088817e+00,'2026-12-24T21:09:50.672+00:00','task_accepted','{"task": "in", "container": "N", "origin": [51, 1, 1], "destination": null, "to_area": null, "release_s": 1.7500000000000009, "due_s": null, "priority": 1.0, "by": "unknown"}');
INSERT INTO "events" VALUES(4,1.75000000000000088817e+00,'2026-12-24T21:09:50.672+00:00','task_accepted','{"task": "later", "container": "C", "origin": [40, 2, 1], "destination": [51, 2, 1], "to_area": null, "release_s": 1.7500000000000009, "due_s": null, "priority": 1.0, "by": "unknown"}');
INSERT INTO "events" VALUES(5,1.75000000000000088817e+00,'2026-12-24T21:09:50.672+00:00','task_accepted','{"task": "gone", "container": "G", "origin": [0, 3, 1], "destination": null, "to_area": null, "release_s": 1.7500000000000009, "due_s": null, "priority": 1.0, "by": "unknown"}');
INSERT INTO "events" VALUES(6,1.75000000000000088817e+00,'2026-12-24T21:09:50.701+00:00','task_cancelled','{"task": "gone", "container": "G", "left_at": [0, 3, 1]}');
INSERT INTO "events" VALUES(7,1.75000000000000088817e+00,'2026-12-24T21:09:50.701+00:00','control','{"id": "simulated-1", "action": "cancel", "by": "simulation", "task": "gone", "accepted": true, "reason": null}');
INSERT INTO "events" VALUES(8,1.75000000000000088817e+00,'2026-12-24T21:09:50.703+00:00','control','{"id": "simulated-2", "action": "close_area", "by": "simulation", "name": "lamp", "bays": [30, 31], "rows": [1, 2], "accepted": true, "reason": null}');
INSERT INTO "events" VALUES(9,1.75000000000000088817e+00,'2026-12-24T21:09:50.713+00:00','area_closed','{"name": "lamp", "bays": [30, 31], "rows": [1, 2], "people": false}');
INSERT INTO "events" VALUES(10,25.951,'2026-12-24T21:09:55.362+00:00','picked','{"task": "in", "crane": "land", "container": "N", "slot": [51, 1, 1], "length_ft": 20, "rehandle": false, "housekeeping": false, "start_s": 5.900000000000001, "why": "open ground"}');
INSERT INTO "events" VALUES(11,31.95,'2026-12-24T21:09:55.377+00:00','picked','{"task": "out", "crane": "sea", "container": "B", "slot": [5, 1, 2], "length_ft": 20, "rehandle": true, "housekeeping": false, "start_s": 11.9, "why": "open ground"}');
INSERT INTO "events" VALUES(12,48.001,'2026-12-24T21:09:55.407+00:00','dropped','{"task": "in", "crane": "land", "container": "N", "slot": [50, 3, 1], "length_ft": 20, "rehandle": false, "housekeeping": false, "start_s": 27.951, "why": "open ground"}');
INSERT INTO "events" VALUES(13,48.001,'2026-12-24T21:09:55.407+00:00','task_done','{"task": "in", "container": "N", "slot": [50, 3, 1], "turn_s": 46.251, "late_s": 0.0}');
INSERT INTO "events" VALUES(14,53.0,'2026-12-24T21:09:55.420+00:00','dropped','{"task": "out", "crane": "sea", "container": "B", "slot": [5, 2, 1], "length_ft": 20, "rehandle": true, "housekeeping": false, "start_s": 32.95, "why": "open ground"}');
INSERT INTO "events" VALUES(15,292.1,'2026-12-24T21:09:55.540+00:00','picked','{"task": "out", "crane": "sea", "container": "A", "slot": [5, 1, 1], "length_ft": 20, "rehandle": false, "housekeeping": false, "start_s": 272.1, "why": null}');
INSERT INTO "events" VALUES(16,3.02000000000000056853e+02,'2026-12-24T21:09:55.569+00:00','control','{"id": "simulated-3", "action": "hold_crane", "by": "simulation", "crane": "land", "accepted": true, "reason": null}');
INSERT INTO "events" VALUES(17,3.02000000000000056853e+02,'2026-12-24T21:09:55.576+00:00','control','{"id": "simulated-4", "action": "pause", "by": "simulation", "accepted": true, "reason": null}');
CREATE TABLE frames (
    time_s REAL NOT NULL, topic TEXT NOT NULL, payload BLOB NOT NULL, timestamp TEXT NOT NULL
);
CREATE TABLE kept_ids (id TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE progress (time_s REAL, timestamp TEXT, numbered INTEGER, published INTEGER);
INSERT INTO "progress" VALUES(3.02000000000000056853e+02,'2026-12-24T21:09:55.577+00:00',17,0);
CREATE TABLE records (
    kind TEXT, key TEXT, value TEXT NOT NULL, timestamp TEXT NOT NULL, PRIMARY KEY (kind, key)
) WITHOUT ROWID;
INSERT INTO "records" VALUES('answer','["simulated-1", "cancel", "gone"]','{"accepted":true,"reason":null}','2026-12-24T21:09:50.701+00:00');
INSERT INTO "records" VALUES('answer','["simulated-2", "close_area", "lamp", [30, 31], [1, 2]]','{"accepted":true,"reason":null}','2026-12-24T21:09:50.703+00:00');
INSERT INTO "records" VALUES('answer','["simulated-3", "hold_crane", "land"]','{"accepted":true,"reason":null}','2026-12-24T21:09:55.569+00:00');
INSERT INTO "records" VALUES('answer','["simulated-4", "pause"]','{"accepted":true,"reason":null}','2026-12-24T21:09:55.576+00:00');
INSERT INTO "records" VALUES('block','','{"name":"A01","mode":null,"run":"paused","inventory":true,"closed":[],"closures":[{"name":"lamp","bays":[30,31],"rows":[1,2],"people":false,"is_clear":true}],"geometry":[50,[24,27],6.5],"shadow":false,"doubts":[]}','2026-12-24T21:09:55.576+00:00');
INSERT INTO "records" VALUES('box','B','["B",[5,2,1],20,{"reefer":null,"imdg":null,"kinds":null,"size_type":null,"leaves_by":null,"leaves_s":null,"group":null}]','2026-12-24T21:09:55.420+00:00');
INSERT INTO "records" VALUES('box','C','["C",[40,2,1],40,{"reefer":null,"imdg":null,"kinds":null,"size_type":null,"leaves_by":null,"leaves_s":null,"group":null}]','2026-12-24T21:09:50.657+00:00');
INSERT INTO "records" VALUES('box','N','["N",[50,3,1],20,{"reefer":null,"imdg":null,"kinds":null,"size_type":null,"leaves_by":null,"leaves_s":null,"group":null}]','2026-12-24T21:09:55.407+00:00');
INSERT INTO "records" VALUES('cancelled','gone','true','2026-12-24T21:09:50.701+00:00');
INSERT INTO "records" VALUES('closed','gone','"gone"','2026-12-24T21:09:50.701+00:00');
INSERT INTO "records" VALUES('closed','in','"in"','2026-12-24T21:09:55.407+00:00');
INSERT INTO "records" VALUES('crane','land','{"load":null,"intent":null,"doubt":null,"out_of_service":null,"pace":{"travel":1.0,"handling":1.0},"held":true}','2026-12-24T21:09:55.569+00:00');
INSERT INTO "records" VALUES('crane','sea','{"load":{"record":["A",[5,1,1],20,{"reefer":true,"imdg":null,"kinds":null,"size_type":null,"leaves_by":null,"leaves_s":null,"group":null}],"task":"out","rehandle":false,"housekeeping":false},"intent":{"operation":{"side":"sea","task":"out","action":"drop","slot":[0,1,1],"start_s":302.1,"end_s":322.1,"container":"A","length_ft":20,"rehandle":false,"final":true,"after":[],"housekeeping":false,"why":""},"seq":7,"mode":"hybrid"},"doubt":null,"out_of_service":null,"pace":{"travel":1.0,"handling":1.0},"held":false}','2026-12-24T21:09:55.547+00:00');
INSERT INTO "records" VALUES('task','later','{"task":{"id":"later","origin":[40,2,1],"destination":[51,2,1],"container":"C","release_s":1.7500000000000009,"due_s":null,"ready_s":9001.75,"priority":1.0,"length_ft":40,"source":"","to_area":null,"facts":{"reefer":null,"imdg":null,"kinds":null,"size_type":null,"leaves_by":null,"leaves_s":null,"group":null},"known_s":null,"spelling":""},"number":3,"fingerprint":"later","batch":false,"started":null,"held":null,"cancelled":false}','2026-12-24T21:09:50.672+00:00');
INSERT INTO "records" VALUES('task','out','{"task":{"id":"out","origin":[5,1,1],"destination":[0,1,1],"container":"A","release_s":1.7500000000000009,"due_s":null,"ready_s":301.75,"priority":1.0,"length_ft":20,"source":"","to_area":null,"facts":{"reefer":null,"imdg":null,"kinds":null,"size_type":null,"leaves_by":null,"leaves_s":null,"group":null},"known_s":null,"spelling":""},"number":1,"fingerprint":"out","batch":false,"started":"hybrid","held":null,"cancelled":false}','2026-12-24T21:09:55.540+00:00');
INSERT INTO "records" VALUES('totals','','{"accepted":4,"done":1,"cancelled":1,"late":0,"rehandles":1,"turn_s":46.251,"conflict_wait_s":0.0,"vehicles":{},"housekeeping":0}','2026-12-24T21:09:55.547+00:00');
CREATE TABLE series (first_number INTEGER PRIMARY KEY, id TEXT NOT NULL);
INSERT INTO "series" VALUES(1,'fb0c2511731b');
CREATE TABLE track (time_s REAL NOT NULL, sea_bay REAL, land_bay REAL);
CREATE INDEX records_by_age ON records (kind, timestamp);
CREATE INDEX events_by_time ON events (time_s);
CREATE INDEX track_by_time ON track (time_s);
CREATE INDEX frames_by_time ON frames (topic, time_s);
COMMIT;
PRAGMA user_version = 2;
