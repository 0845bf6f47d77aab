:- module(safe_unify_sessions,
          [ current_session/2,          % +Settings, -Session
            session_settings/3,         % +Session, -Mode, -Purpose
            ask/3,                      % +Session, +Question, -Reply
            may_plan/0,
            may_cross_unknown_goals/0,
            planning/2                  % :Goal, -Outcome
          ]).
:- set_module(base(system)).
:- use_module('../host/foreign').
:- use_module('../host/limits').
:- use_module('../host/resets').
:- use_module('../host/transactions').
:- use_module('../guard/changes').
:- use_module('../guard/updates').
:- use_module(assumptions).
:- use_module(callbacks).
:- use_module(describe).
:- use_module(grouping).
:- use_module(planner).

/** <module> The analysis that all threads share

A *session* holds what the core has found for the files with one set of options, until generated code
is withdrawn. One thread asks at a time, and no call of the program may ever wait for it.
*/

:- set_prolog_flag(generate_debug_info, false).

%   session(?Session, ?Mode, ?Purpose)
:- dynamic session/3, has_seen_shift/0.
:- volatile session/3, has_seen_shift/0.

:- meta_predicate planning(0, -).
:- public first_shift/0.

% Planning may take this many seconds, and this share of the run.
allowance(0.4, 0.1).

%!  planning(:Goal, -Outcome) is semidet.
%
%   Outcome is `done`, or `later` if another thread is planning. Call it inside undisturbed/1.

planning(Goal, Outcome) :-
    (   mutex_trylock(safe_unify_planner)
    ->  statistics(cputime, Start),
        call_cleanup(once(Goal), end_planning(Start)),
        Outcome = done
    ;   Outcome = later
    ).

end_planning(Start) :-
    statistics(cputime, End),
    flag(safe_unify_planning, Spent, Spent+End-Start),
    mutex_unlock(safe_unify_planner).

%!  may_plan is semidet.
%
%   There is time for another analysis. A program that keeps changing would else be planned for ever.

may_plan :-
    current_prolog_flag(safe_unify_choices, Choices),
    Choices \== timed,
    !.
may_plan :-
    get_flag(safe_unify_planning, Spent),
    allowance(Seconds, Share),
    statistics(process_cputime, Total),
    Spent < Seconds+Share*Total.

:- multifile safe_unify_load:after_load/0.

% A file that loads others over and over must not renew the allowance each time.
safe_unify_load:after_load :-
    \+ current_transaction(_),          % it would see the streams of finished loads
    \+ prolog_load_context(source, _),
    set_flag(safe_unify_planning, 0).

%!  current_session(+Settings, -Session) is det.
%!  session_settings(+Session, -Mode, -Purpose) is semidet.
%
%   The second fails once the session has ended.

current_session(settings(Mode, Purpose, Scope), Session) :-
    forall(Scope == global, guard_callbacks),
    (   session(Session, Mode, Purpose)
    ->  true
    ;   new_session(Session),
        speed_up_grouping,
        assertz(session(Session, Mode, Purpose))
    ).

session_settings(Session, Mode, Purpose) :-
    session(Session, Mode, Purpose).

%!  ask(+Session, +Question, -Reply) is semidet.
%
%   Fails if the session has ended. An exception ends it, as the core has then dropped it.

ask(Session, Question, Reply) :-
    session(Session, Mode, Purpose),
    on_cycle(Mode, OnCycle),
    findall(Kind, expects_updates(Kind), Updates),
    Options =.. [options, OnCycle, Purpose|Updates],
    setup_call_catcher_cleanup(true,
                               once(ask_core(Session, Options,
                                             describe_running(Mode, Purpose), Question, Answer)),
                               Outcome,
                               ( Outcome == exit -> true ; end_session(Session) )),
    (   session(Session, _, _)
    ->  Reply = Answer
    ;   core_forget(Session),
        fail
    ).

on_cycle(true, fail).
on_cycle(error, error).

end_session(Session) :-
    forall(retract(session(Session, _, _)), core_forget(Session)).

:- multifile safe_unify_changes:before_withdrawal/0.

safe_unify_changes:before_withdrawal :-
    has_core,
    core_close_gates,
    end_session(_).

:- multifile safe_unify_entries:tidy_up/0.

safe_unify_entries:tidy_up :-
    \+ session(_, _, _),
    planning(drop_assumptions, _).

%!  may_cross_unknown_goals is semidet.
%
%   A continuation hands the variables of the frames around an unknown goal to the outside, and may
%   run twice. So from the program's first shift on, no proof may cross an unknown goal.

may_cross_unknown_goals :-
    \+ has_seen_shift,
    watch_shifts(safe_unify_sessions:first_shift).

first_shift :-
    (   has_seen_shift
    ->  true
    ;   uninterrupted(( outside_transaction(assertz(has_seen_shift)), withdraw_proofs ))
    ).

create_mutex :-
    catch(mutex_create(_, [alias(safe_unify_planner)]), error(permission_error(_, _, _), _), true).

:- initialization(create_mutex, now).
