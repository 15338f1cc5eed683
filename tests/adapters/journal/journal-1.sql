BEGIN TRANSACTION;
CREATE TABLE events (
    number INTEGER PRIMARY KEY, time_s REAL NOT NULL, timestamp TEXT NOT NULL,
    type TEXT NOT NULL, body TEXT NOT NULL
);
INSERT INTO "events" VALUES(1,0.0,'2026-12-21T15:58:36.749+00:00','twin_started','{"open_tasks": 0}');
INSERT INTO "events" VALUES(2,1.25413300799982607713e+02,'2026-12-21T15:58:38.003+00:00','control','{"id": "out_of_service", "action": "out_of_service", "by": "operator", "crane": "land", "span": [50, 51], "accepted": true, "reason": null}');
INSERT INTO "events" VALUES(3,1.25547003400015455554e+02,'2026-12-21T15:58:38.004+00:00','task_accepted','{"task": "done", "container": "BOX-done", "origin": [0, 1, 1], "destination": [2, 1, 0], "release_s": 125.54466800002047, "due_s": 175.54466800002047, "priority": 1.0, "by": "tos"}');
INSERT INTO "events" VALUES(4,2.04599785700020220247e+02,'2026-12-21T15:58:38.795+00:00','picked','{"task": "done", "crane": "sea", "container": "BOX-done", "slot": [0, 1, 1], "rehandle": false, "start_s": 135.61790759999894}');
INSERT INTO "events" VALUES(5,2.04599785700020220247e+02,'2026-12-21T15:58:38.795+00:00','vehicle_served','{"task": "done", "end": "sea", "wait_s": 9.073239599978479}');
INSERT INTO "events" VALUES(6,281.18398659999,'2026-12-21T15:58:39.561+00:00','dropped','{"task": "done", "crane": "sea", "container": "BOX-done", "slot": [2, 1, 1], "rehandle": false, "start_s": 210.34649680000257}');
INSERT INTO "events" VALUES(7,281.18398659999,'2026-12-21T15:58:39.561+00:00','task_done','{"task": "done", "container": "BOX-done", "slot": [2, 1, 1], "turn_s": 155.63931859996956, "late_s": 105.63931859996956}');
INSERT INTO "events" VALUES(8,2.82009012600019559613e+02,'2026-12-21T15:58:39.569+00:00','task_accepted','{"task": "held", "container": "A", "origin": [5, 1, 1], "destination": [0, 2, 1], "release_s": 282.00687439998546, "due_s": null, "priority": 1.0, "by": "tos"}');
INSERT INTO "events" VALUES(9,3.61854052799981218413e+02,'2026-12-21T15:58:40.367+00:00','task_held','{"task": "held", "reason": "cannot be lifted by the sea crane at bay 5, row 1, tier 1"}');
INSERT INTO "events" VALUES(10,3.61854052799981218413e+02,'2026-12-21T15:58:40.367+00:00','alarm_raised','{"alarm": "task/held", "priority": "medium", "text": "Task held is held: cannot be lifted by the sea crane at bay 5, row 1, tier 1"}');
INSERT INTO "events" VALUES(11,3.62387486499983424437e+02,'2026-12-21T15:58:40.373+00:00','control','{"id": "acknowledge", "action": "acknowledge", "by": "operator", "alarm": "task/held", "accepted": true, "reason": null}');
INSERT INTO "events" VALUES(12,3.62579225399986171396e+02,'2026-12-21T15:58:40.375+00:00','task_accepted','{"task": "out", "container": "B", "origin": [30, 1, 1], "destination": [0, 1, 1], "release_s": 362.57689300000493, "due_s": null, "priority": 1.0, "by": "tos"}');
INSERT INTO "events" VALUES(13,4.89135123699998075608e+02,'2026-12-21T15:58:41.640+00:00','picked','{"task": "out", "crane": "sea", "container": "B", "slot": [30, 1, 1], "rehandle": false, "start_s": 418.9131912999983}');
INSERT INTO "events" VALUES(14,4.90225421000013739103e+02,'2026-12-21T15:58:41.651+00:00','control','{"id": "set_mode", "action": "set_mode", "by": "operator", "mode": "free", "accepted": true, "reason": null}');
INSERT INTO "events" VALUES(15,4.9036945699999705539e+02,'2026-12-21T15:58:41.652+00:00','control','{"id": "pause", "action": "pause", "by": "operator", "accepted": true, "reason": null}');
CREATE TABLE frames (
    time_s REAL NOT NULL, topic TEXT NOT NULL, payload BLOB NOT NULL, timestamp TEXT NOT NULL
);
INSERT INTO "frames" VALUES(4.0128031340000234195e+02,'plan',X'789CAD52CB6EC32010FC973D13C41BE363BFA1A74651446CA25889C1C2445515F9DFBBB8ADAA286AD543B9C0EEC0CCB0BB3738A63CFA022D2730A63E400BA7B7431E7AC0D89FC33CF9B89FA135425363AD50DA19231BDD10E8B28F01A11BCCC1D7AD4BF17819BAB27FF543A98F186504D214B22F438A98D8DEA0F8F98C22E95A50C17715C0B0CF69C2F8E0DFF015819C5E57476508793DCCC5E79552EB071F21F63F394CB1F821560E7882654760F2E58436B6D228DA5866ACB10C97E09A4874BB235BE51835F29BC67D018FCA1FF947DD9ADF2D042E3EF67FACCBEFD6345F19975A9031602DC6097F2498301B2E36823F73DDEAA6558C5AC39DB62FF071B36A29C6A9704A4A25908D3B476ACB43E7E7B2F6EEB3DB783A0E71984F3F94720C3807E59AD761104652CE98D462C51972D6B622C2D1E3318770CFA7A4A35A70A99875CE35D5C31D1FD7966AAE9431AA7E5929754798C3A5CEC5BF312ECB3B34F6D3BB','2026-12-21T15:58:40.762+00:00');
INSERT INTO "frames" VALUES(4.90577140599998529069e+02,'state',X'789CED56CD6EDB38107E1582A71650B5D40F65C9B7EEA90FD053834060A491454422B524E53408F2EE9DA1ECD8E976B3C02E7A4B8CC0E2CC70E69B6F7EE4271EF40CADE7FBB211A9DCED642DF2A669EAAA9109F70B40CFF79910A948F8DD64BB7BBE7FE246CDC0F7FCB3C8384AD523DE96A877F6C19371823EC1E16385DA7518C0F1FD4D5E26F9EE369AB733AA5272AF0608F19815A9784EF86C7B723C3800F4EC56838745AD1E4124BC73CA80A7F81E147D1D94096EBBDEC808503DF27D11B1221614D3D3D96AC1AB9B0A543722223A944D2A6E49E4C11D55D0D69C14E4051593553D3110DC0A88C09AA0B4A17CF89F8828288F7C70BB063CA82EE8A30E88801F2C78162CEB9D5D186A990A0CB1319130C4C588351FD4146937EB34255C9B9610E80ECEB156E3218489820F6AF228094E1D616A174546595A5479C24765FA499BC38B94589C50F89A9FA2C888EFC88FCC5EF8916FF293E3818CFFC68F1417CD99A013C62B86B6C4368AB6E72B8688143BB073CE6FF27172FDAF84885FD2F14C192E5B8FC5A6FB6B851575374F5CA32B3EC2149BEBAAB49FF16C9D3EE8986C92251926DA830FDABCB448924729C20EABBFB841EE3C19F04E1963B1EAC0263D04E8D9DD230B2360C68AC5463EF7843CF544C26868626F2C4E6378E2692B154CE8359293D7581451D5BBB2A01995254E58BF5EF106415D0E930A5125A82B4EE96EBDFA7323BF645B887F48377B9D6E2C255C27FC3AB95179A6C39BB960FFE2BEA9EAA610F45736C5AF73A94A91D652667951359474F63A31446517302D351A31846D362937FB4B8549F3C7A93E17387C865EAF334D317C0F78FE8A668CCC98F6F17BCFFE4F1189A148CC176C52E4824DD6DEA30B1512F26198031C3BF6217C64D651A40E26F6A1FB180310E494A642A378232B43124A21F35DE480D2ECEE8D7DC0793840DFDEC5A15AC0A9601D2752067D58DDB62E7B6B681812BE458923243616A3D8419C1B3216B4838FE05B74D58E7675B4A949080A295E9D2130999469553445564B04832F8A2A76D430E92EB40F4A87F6BC4A8E30EA0EE7FA2C3CAD6E5CBABB222F1ABABEABCB5D43533A823E8C81EAB6B55B22E2FF6FFADC2637BFCDF77B94F728EF51FE53945B7AF51FC1E0167B3CFF12A21FA8F8E299175C71B9C8AB4F59FE29CFBE66722FEB7D99A5952CEBBAFEC6E9A535DBEDD6F30FDC4FDCCB','2026-12-21T15:58:41.660+00:00');
CREATE TABLE progress (time_s REAL, timestamp TEXT, numbered INTEGER, published INTEGER);
INSERT INTO "progress" VALUES(4.90596578499980751075e+02,'2026-12-21T15:58:41.660+00:00',15,0);
CREATE TABLE records (
    kind TEXT, key TEXT, value TEXT NOT NULL, timestamp TEXT NOT NULL, PRIMARY KEY (kind, key)
) WITHOUT ROWID;
INSERT INTO "records" VALUES('alarm','task/held','{"id":"task/held","priority":"medium","text":"Task held is held: cannot be lifted by the sea crane at bay 5, row 1, tier 1","action":"Have it looked at, then retry (t) or cancel (c) the task.","since_s":361.8540527999812,"acknowledged_by":"operator"}','2026-12-21T15:58:40.373+00:00');
INSERT INTO "records" VALUES('answer','["acknowledge", "acknowledge", "task/held"]','{"accepted":true,"reason":null}','2026-12-21T15:58:40.373+00:00');
INSERT INTO "records" VALUES('answer','["out_of_service", "out_of_service", "land", [50, 51]]','{"accepted":true,"reason":null}','2026-12-21T15:58:38.003+00:00');
INSERT INTO "records" VALUES('answer','["pause", "pause"]','{"accepted":true,"reason":null}','2026-12-21T15:58:41.652+00:00');
INSERT INTO "records" VALUES('answer','["set_mode", "set_mode", "free"]','{"accepted":true,"reason":null}','2026-12-21T15:58:41.651+00:00');
INSERT INTO "records" VALUES('block','','{"name":"A01","mode":"free","run":"paused","inventory":true,"closed":[]}','2026-12-21T15:58:41.652+00:00');
INSERT INTO "records" VALUES('box','A','[5,1,1,20]','2026-12-21T15:58:36.749+00:00');
INSERT INTO "records" VALUES('box','BOX-done','[2,1,1,40]','2026-12-21T15:58:39.561+00:00');
INSERT INTO "records" VALUES('closed','done','"done"','2026-12-21T15:58:39.561+00:00');
INSERT INTO "records" VALUES('crane','land','{"load":null,"intent":null,"doubt":null,"out_of_service":[325.0,331.5],"pace":{"travel":1.0,"handling":1.0}}','2026-12-21T15:58:38.003+00:00');
INSERT INTO "records" VALUES('crane','sea','{"load":{"box":"B","length_ft":20,"source":[30,1,1],"task":"out","rehandle":false},"intent":{"operation":{"side":"sea","task":"out","action":"drop","slot":[0,1,1],"start_s":570.8551236999981,"end_s":640.8551236999981,"container":"B","length_ft":20,"rehandle":false,"final":true,"after":[]},"seq":9,"mode":"hybrid"},"doubt":null,"out_of_service":null,"pace":{"travel":1.362,"handling":1.0}}','2026-12-21T15:58:41.640+00:00');
INSERT INTO "records" VALUES('task','held','{"task":{"id":"held","origin":[5,1,1],"destination":[0,2,1],"container":"A","release_s":282.00687439998546,"due_s":null,"ready_s":null,"priority":1.0,"length_ft":20,"source":""},"number":2,"fingerprint":"held","batch":false,"started":null,"held":"cannot be lifted by the sea crane at bay 5, row 1, tier 1","cancelled":false}','2026-12-21T15:58:40.367+00:00');
INSERT INTO "records" VALUES('task','out','{"task":{"id":"out","origin":[30,1,1],"destination":[0,1,1],"container":"B","release_s":362.57689300000493,"due_s":null,"ready_s":null,"priority":1.0,"length_ft":20,"source":""},"number":3,"fingerprint":"out","batch":false,"started":"hybrid","held":null,"cancelled":false}','2026-12-21T15:58:41.640+00:00');
INSERT INTO "records" VALUES('totals','','{"accepted":3,"done":1,"cancelled":0,"late":1,"rehandles":0,"turn_s":155.63931859996956,"conflict_wait_s":0.0,"vehicles":{"sea":[1,9.073239599978479]}}','2026-12-21T15:58:41.640+00:00');
CREATE TABLE track (time_s REAL NOT NULL, sea_bay REAL, land_bay REAL);
INSERT INTO "track" VALUES(2.84908707800013871747e+02,2.079,51.0);
INSERT INTO "track" VALUES(3.68141410299995186505e+02,4.809,51.0);
INSERT INTO "track" VALUES(3.81003006699984325678e+02,11.241,51.0);
INSERT INTO "track" VALUES(3.93799242900013268808e+02,17.632,51.0);
CREATE INDEX records_by_age ON records (kind, timestamp);
CREATE INDEX events_by_time ON events (time_s);
CREATE INDEX track_by_time ON track (time_s);
CREATE INDEX frames_by_time ON frames (topic, time_s);
COMMIT;
PRAGMA user_version = 1;
