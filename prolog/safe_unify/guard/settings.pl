:- module(safe_unify_settings,
          [ sound_predicate/3,          % ?Head, ?Module, ?Settings
            predicate_mode/2,           % +Goal, -Mode
            has_guards/0,
            default_settings/1,         % -Settings
            apply_options/3,            % +Options, +Settings0, -Settings
            settings_options/2          % +Settings, -Options
          ]).
:- set_module(base(system)).
:- use_module('../host/predicates').

/** <module> The options of a sound file, as its predicates carry them

Settings are `settings(Mode, Purpose, Scope)`. Mode is the value of the flag, `true` or `error`;
Purpose is `run`, `audit` or `warn`; Scope is `file` or `global`. Code for one Mode must never stand
in for a predicate that has another.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  sound_predicate(?Head, ?Module, ?Settings) is nondet.

:- dynamic sound_predicate/3.

%!  predicate_mode(+Goal, -Mode) is semidet.
%
%   Goal has the module that defines it.

predicate_mode(Module:Goal, Mode) :-
    sound_predicate(Goal, Module, settings(Own, _, _)),
    !,
    Mode = Own.

%!  has_guards is semidet.
%
%   Some predicate has `scope(file)`.

has_guards :-
    attribute(safe_unify_settings:sound_predicate(_, _, _), last_modified_generation, Generation),
    (   guards(Generation, Known)
    ->  true
    ;   ( sound_predicate(_, _, settings(_, _, file)) -> Known = true ; Known = false ),
        retractall(guards(_, _)),
        assertz(guards(Generation, Known))
    ),
    Known == true.

:- dynamic guards/2.
:- volatile guards/2.

%!  default_settings(-Settings) is det.
%!  apply_options(+Options:list, +Settings0, -Settings) is det.
%!  settings_options(+Settings, -Options:list) is det.

default_settings(settings(true, run, file)).

apply_options(Options, settings(Mode0, Purpose0, Scope0), settings(Mode, Purpose, Scope)) :-
    option_value(on_cycle, Options, Mode0, Mode),
    (   ( Purpose0 == warn ; memberchk(on_cycle(Action), Options), Action == warn )
    ->  Purpose = warn                  % A later directive that sets the flag must not end it.
    ;   option_value(audit, Options, Purpose0, Purpose)
    ),
    option_value(scope, Options, Scope0, Scope).

settings_options(settings(Mode, Purpose, Scope), [on_cycle(OnCycle), scope(Scope)|Others]) :-
    ( Mode-Purpose == true-warn -> OnCycle = warn ; once(meaning(on_cycle(OnCycle), Mode)) ),
    (   Purpose == audit
    ->  Others = [audit(true)]
    ;   Others = []
    ).

option_value(Name, Options, Default, Meaning) :-
    functor(Option, Name, 1),
    (   memberchk(Option, Options)
    ->  once(meaning(Option, Meaning))
    ;   Meaning = Default
    ).

meaning(on_cycle(fail), true).
meaning(on_cycle(warn), true).
meaning(on_cycle(error), error).
meaning(audit(false), run).
meaning(audit(true), audit).
meaning(scope(file), file).
meaning(scope(global), global).
