:- module(safe_unify_run_check,
          [ check_run/3                 % +Files, +GoalText, +Options
          ]).
:- set_module(base(system)).
:- use_module(library(aggregate), [aggregate_all/3]).
:- use_module(library(apply), [maplist/3, partition/4]).
:- use_module(library(error), [permission_error/3]).
:- use_module(library(lists), [member/2]).
:- use_module(library(option), [option/2, option/3]).
:- use_module('../../safe_unify', [load_sound/2]).
:- use_module('../debugging/fired', [fired_places/1]).
:- use_module('../debugging/watched_goals', [call_at/2]).
:- use_module('../host/halting', [allow_signals_in_loads/0, before_halt/1]).
:- use_module(accepted).
:- use_module(console).
:- autoload(library(time), [alarm/4]).
:- autoload(report_json, [fired_json/2, write_json/1]).
:- autoload(report_sarif, [sarif_log/4]).

/** <module> `safe_unify check --run`

The program owns the process, and may end it in any way. None may skip the summary, so every end
goes through halt/1.
*/

%   run(Options, Baseline, Output, Errors): the summary is still to be written. A test framework
%   may bind the aliases of these streams to others.
:- dynamic run/4, ending/1.
:- public interrupted/1.

%!  check_run(+Files, +GoalText, +Options) is det.
%
%   Loads Files with `on_cycle(warn)`, runs the goal once, and halts. Options are the command's.

check_run(Files, GoalText, Options) :-
    ( option(baseline(File), Options) -> read_baseline(File, Baseline) ; Baseline = none ),
    once(stream_property(Output, alias(user_output))),
    once(stream_property(Errors, alias(user_error))),
    (   option(format(text), Options, text)
    ->  true
    ;   set_stream(user_error, alias(user_output)),
        set_output(user_error)
    ),
    assertz(run(Options, Baseline, Output, Errors)),
    before_halt(finish),
    allow_signals_in_loads,
    on_signal(int, _, interrupted),
    on_signal(term, _, interrupted),
    (   option(time_limit(Seconds), Options)
    ->  alarm(Seconds, stop(time_limit, 0), _, [remove(true)])
    ;   true
    ),
    catch(( run_goal(Files, GoalText) -> End = succeeded ; End = failed ),
          Ball, End = raised(Ball)),
    (   End = raised(unwind(halt(Status)))
    ->  halt(Status)
    ;   End = raised(Error)
    ->  ( Error = error(_, _) -> Message = Error ; Message = unhandled_exception(Error) ),
        print_message(error, Message),
        stop(raised, 2)
    ;   stop(End, 0)
    ).

% The goal may use the program's operators.
run_goal(Files, GoalText) :-
    (   load_sound(user:Files, [scope(global), on_cycle(warn)])
    ->  true
    ;   permission_error(load, source_sink, Files)
    ),
    term_string(Goal, GoalText, [module(user)]),
    call_at('<command line>':1, user:Goal).

interrupted(Signal) :-
    ( Signal == int -> Status = 130 ; Status = 143 ),
    stop(interrupted, Status).

stop(Ending, Status) :-
    assertz(ending(Ending)),
    halt(Status).

% The accepted places are counted, but not shown.
:- multifile user:message_hook/3.

user:message_hook(safe_unify(fired(Place)), warning, _) :-
    run(Options, Baseline, Output, Errors),
    (   option(format(text), Options, text),
        accept_by_comments([Place], [Judged]),
        \+ get_dict(accepted, Judged, _),
        \+ is_in_baseline(Baseline, Place)
    ->  catch(flush_output(Output), error(_, _), true),
        format(Errors, "~N", []),
        print_lines(Errors, safe_unify(fired(Place)))
    ;   true
    ).

finish(Given, Status) :-
    retract(run(Options, Known, Output, _)),
    set_prolog_flag(occurs_check, false),
    ( ending(Ending) -> true ; Ending = halted ),
    fired_places(Found),
    accept_by_comments(Found, Commented),
    (   option(write_baseline(File), Options)
    ->  write_baseline(File, Commented),
        read_baseline(File, Baseline)
    ;   Baseline = Known
    ),
    accept_by_baseline(Baseline, Commented, Places),
    partition(is_accepted, Places, Accepted, Open),
    ( Open \== [], memberchk(deny(fired), Options) -> Status = 1 ; Status = Given ),
    option(format(Format), Options, text),
    set_output(Output),
    catch(( show(Format, Ending-Given, Places, Accepted, Open), flush_output ),
          error(io_error(_, _), _), true).

is_accepted(Place) :-
    get_dict(accepted, Place, _).

show(text, Ending, _, Accepted, Open) :-
    format("~N"),
    forall(member(Place, Open), print_lines(current_output, safe_unify(fired_count(Place)))),
    length(Open, Count),
    aggregate_all(sum(Times), ( member(Place, Open), get_dict(count, Place, Times) ), Total),
    length(Accepted, Others),
    print_lines(current_output, safe_unify(run_summary(Count, Total, Others, Ending))).
show(json, Ending-_, Places, _, _) :-
    set_stream(current_output, encoding(utf8)),
    pack_version(Version),
    maplist(atom_string, [Version, Ending], [Number, How]),
    maplist(fired_json, Places, Fired),
    write_json(object([version-Number, ending-How, fired-Fired])),
    nl.
show(sarif, _, Places, _, _) :-
    set_stream(current_output, encoding(utf8)),
    pack_version(Version),
    sarif_log(Version, [], Places, Value),
    write_json(Value),
    nl.

:- multifile prolog:message//1.

prolog:message(safe_unify(run_summary(Count, Total, Accepted, Ending))) -->
    fired_in_all(Count, Total, Accepted),
    ending(Ending).

fired_in_all(0, _, 0) --> !, [ ansi(bold, 'No check fired.', []) ].
fired_in_all(0, _, Accepted) -->
    !,
    [ 'No check fired, but at ' ], places(Accepted), [ ' accepted.' ].
fired_in_all(Count, Total, Accepted) -->
    [ 'Checks fired at ' ], places(Count),
    ( { Total =:= 1 } -> [ ', once' ] ; [ ', ~D times in all'-[Total] ] ),
    ( { Accepted > 0 } -> [ ', and at ' ], places(Accepted), [ ' accepted.' ] ; [ '.' ] ).

places(1) --> !, [ '1 place' ].
places(Count) --> [ '~D places'-[Count] ].

ending(succeeded-_) --> [ ' The goal succeeded.' ].
ending(failed-_) --> [ ' The goal failed.' ].
ending(raised-_) --> [ ' The run ended with an exception.' ].
ending(time_limit-_) --> [ ' The run was stopped at the time limit.' ].
ending(interrupted-_) --> [ ' The run was interrupted.' ].
ending(halted-Status) --> [ ' The program halted with status ~d.'-[Status] ].
