(* A crane's side of the handshake with armg-twin, in IEC 61131-3 Structured Text.

   Call one instance in every cycle, of 100 ms or less. It decides what the crane should do.
   Your program moves the drives, the hoist and the twistlocks, and keeps all its own interlocks:
   this block is not safety-rated. Prove the whole with `armg conform` before the twin drives it.

   What your program must do for it:
     While drive is TRUE, take the gantry to go_gantry_m and the trolley to go_trolley_m, with
       the spreader up. Both may change on the way: go on to the new ones without a halt.
     While drive is FALSE, brake both, and stay.
     While pick or drop is TRUE, lower to the tier, lock or unlock, and hoist clear again. Then
       set handled, also if it failed; locked tells the two apart. Reset it when both are FALSE.
     If pick or drop goes FALSE before handled, the crane has a fault or has left auto: halt.
     For a remote landing in a lane, set mode to remote only while pick or drop is TRUE, and keep
       the gantry where it is. The pick or drop is reported once mode is auto again. *)

FUNCTION_BLOCK TwinHandshake

VAR_INPUT
    (* The tags that the twin writes. *)
    cmd_action : INT;           (* stop 0, move 1, pick 2, drop 3 *)
    cmd_gantry_m : LREAL;
    cmd_trolley_m : LREAL;
    cmd_tier : DINT;
    cmd_length_ft : DINT;       (* optional: 20 or 40 *)
    cmd_on_vehicle : INT;       (* optional: centre 0, fore 1, aft 2 *)
    cmd_seq : DINT;
    cmd_heartbeat : DINT;

    (* The tags that your program gives the twin, and this block too. *)
    gantry_m : LREAL;
    trolley_m : LREAL;
    mode : INT;                 (* auto 1; remote 4 lets a pick or drop go on; any other forbids all *)
    fault : DINT;               (* 0, or your code *)

    (* From the machine. *)
    standing : BOOL;            (* neither the gantry nor the trolley moves *)
    locked : BOOL;              (* the twistlocks hold a box *)
    handled : BOOL;             (* the pick or drop is over, and the spreader is up *)

    (* Settings, which must agree with the site file. *)
    rail_m : LREAL := 331.5;    (* bay_m times one more than the bays *)
    sea_offset_m : LREAL := 0.0;    (* offset_m of each end's lanes: the gantry may go so far *)
    land_offset_m : LREAL := 0.0;   (* below 0, and beyond rail_m *)
    bridge_m : LREAL := 35.75;  (* row_m times one more than the rows *)
    tiers : DINT := 6;
    tolerance_m : LREAL := 0.05;
    watchdog : TIME := T#2s;
END_VAR

VAR_OUTPUT
    (* The tags that the twin reads. Publish them in this order, in every cycle. *)
    heartbeat : DINT;
    target_m : LREAL;
    loaded : BOOL;
    phase : INT;                (* idle 0, travelling 1, picking 2, dropping 3 *)
    result : INT;               (* ok 0, refused 1, cannot_lift 2, cannot_set_down 3, stopped 4 *)
    ack_seq : DINT;
    done_seq : DINT;

    (* To the machine. *)
    drive : BOOL;
    go_gantry_m : LREAL;
    go_trolley_m : LREAL;
    pick : BOOL;
    drop : BOOL;
    tier : DINT;
    length_ft : DINT;
    on_vehicle : INT;
END_VAR

VAR CONSTANT
    MODE_AUTO : INT := 1;
    MODE_REMOTE : INT := 4;
    DO_STOP : INT := 0;
    DO_MOVE : INT := 1;
    DO_PICK : INT := 2;
    DO_DROP : INT := 3;
    PHASE_IDLE : INT := 0;
    PHASE_TRAVELLING : INT := 1;
    PHASE_PICKING : INT := 2;
    PHASE_DROPPING : INT := 3;
    ENDS_OK : INT := 0;
    ENDS_REFUSED : INT := 1;
    ENDS_CANNOT_LIFT : INT := 2;
    ENDS_CANNOT_SET_DOWN : INT := 3;
    ENDS_STOPPED : INT := 4;
    JOB_NONE : INT := 0;
    JOB_TRAVEL : INT := 1;
    JOB_HANDLE : INT := 2;
    JOB_END : INT := 3;         (* brake, and report once the crane stands *)
END_VAR

VAR
    (* This cycle's copy of the tags that the twin writes. *)
    new_seq : DINT;
    new_beat : DINT;
    new_action : INT;
    new_gantry_m : LREAL;
    new_trolley_m : LREAL;
    new_tier : DINT;
    new_length_ft : DINT;
    new_on_vehicle : INT;

    job : INT := 0;
    job_action : INT;           (* the action of the command that was taken *)
    outcome : INT;              (* what result will be *)
    has_run : BOOL;
    has_beaten : BOOL;
    last_beat : DINT;
    silence : TON;
    healthy : BOOL;
    landing : BOOL;             (* a remote operator has the spreader *)
    allowed : BOOL;
    on_rail : BOOL;
    on_bridge : BOOL;
    can_handle : BOOL;
    arrived : BOOL;
END_VAR

(* 1. Read each of the twin's tags once, and in this order. The server may write them between any
      two statements. A number that is read late can be that of a stop, with the action of the
      move before it: the stop would be acknowledged, and the crane would drive on. *)
new_seq := cmd_seq;
new_beat := cmd_heartbeat;
new_action := cmd_action;
new_gantry_m := cmd_gantry_m;
new_trolley_m := cmd_trolley_m;
new_tier := cmd_tier;
new_length_ft := cmd_length_ft;
new_on_vehicle := cmd_on_vehicle;

(* 2. Show that this program runs. *)
IF heartbeat < 2000000000 THEN
    heartbeat := heartbeat + 1;
ELSE
    heartbeat := 0;
END_IF;

(* 3. The watchdog. A value that is found at start-up is no sign of a twin. *)
IF has_run AND new_beat <> last_beat THEN
    has_beaten := TRUE;
END_IF;
silence(IN := new_beat = last_beat, PT := watchdog);
last_beat := new_beat;
has_run := TRUE;
healthy := mode = MODE_AUTO AND fault = 0;
allowed := healthy AND has_beaten AND NOT silence.Q;

(* 4. Take a new command. It replaces any travel, but waits for a pick or a drop.
      The numbers wrap, so they are only ever compared for a difference. *)
IF new_seq <> ack_seq AND job <> JOB_HANDLE THEN
    on_rail := new_gantry_m >= -sea_offset_m - tolerance_m
        AND new_gantry_m <= rail_m + land_offset_m + tolerance_m;
    on_bridge := new_trolley_m >= -tolerance_m AND new_trolley_m <= bridge_m + tolerance_m;
    can_handle := (new_action = DO_PICK AND NOT locked) OR (new_action = DO_DROP AND locked);
    can_handle := can_handle AND new_tier >= 1 AND new_tier <= tiers;
    IF new_action = DO_STOP OR NOT allowed THEN
        job := JOB_END;
        outcome := ENDS_STOPPED;
    ELSIF on_rail AND on_bridge AND (new_action = DO_MOVE OR can_handle) THEN
        job := JOB_TRAVEL;
        job_action := new_action;
        go_gantry_m := new_gantry_m;
        go_trolley_m := new_trolley_m;
        tier := new_tier;
        length_ft := new_length_ft;
        on_vehicle := new_on_vehicle;
    ELSE
        job := JOB_END;
        outcome := ENDS_REFUSED;
    END_IF;
    ack_seq := new_seq;
END_IF;

(* 5. Travel. Once it is ended, only a new command can start it again. *)
IF job = JOB_TRAVEL THEN
    arrived := standing AND ABS(gantry_m - go_gantry_m) <= tolerance_m
        AND ABS(trolley_m - go_trolley_m) <= tolerance_m;
    IF NOT allowed THEN
        job := JOB_END;
        outcome := ENDS_STOPPED;
    ELSIF arrived AND job_action = DO_MOVE THEN
        job := JOB_END;
        outcome := ENDS_OK;
    ELSIF arrived AND NOT handled THEN
        job := JOB_HANDLE;
    END_IF;
END_IF;

(* 6. Pick or drop. The watchdog does not end this: a box is never left half locked. *)
IF job = JOB_HANDLE THEN
    landing := mode = MODE_REMOTE AND fault = 0;
    IF handled AND NOT landing THEN
        job := JOB_END;
        IF job_action = DO_PICK AND NOT locked THEN
            outcome := ENDS_CANNOT_LIFT;
        ELSIF job_action = DO_DROP AND locked THEN
            outcome := ENDS_CANNOT_SET_DOWN;
        ELSE
            outcome := ENDS_OK;
        END_IF;
    ELSIF NOT (healthy OR landing) THEN
        job := JOB_END;
        outcome := ENDS_STOPPED;
    END_IF;
END_IF;

(* 7. Tell the machine. *)
drive := job = JOB_TRAVEL;
pick := job = JOB_HANDLE AND job_action = DO_PICK;
drop := job = JOB_HANDLE AND job_action = DO_DROP;

(* 8. Tell the twin. done_seq comes last, so that whoever sees it also sees the rest. *)
IF drive OR pick OR drop THEN
    target_m := go_gantry_m;
ELSE
    target_m := gantry_m;
END_IF;

IF pick THEN
    phase := PHASE_PICKING;
ELSIF drop THEN
    phase := PHASE_DROPPING;
ELSIF drive OR NOT standing THEN
    phase := PHASE_TRAVELLING;
ELSE
    phase := PHASE_IDLE;
END_IF;

IF job <> JOB_HANDLE THEN
    loaded := locked;
END_IF;

IF job = JOB_END AND standing THEN
    job := JOB_NONE;
    result := outcome;
    done_seq := ack_seq;
END_IF;

END_FUNCTION_BLOCK
