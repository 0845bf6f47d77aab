:- module(safe_unify_support, []).
:- set_module(base(system)).
:- use_module('../host/foreign').
:- use_module('../host/resets').
:- use_module('../host/summarised').
:- use_module('../guard/entries').
:- use_module('../guard/runtime').
:- use_module('../guard/updates').

/** <module> What versions call at run time

All but qualify/3 and phrase_input/1 are for code that has the flag off. They may leave the flag on,
which costs time, but must never switch it off if they found it on.
*/

:- set_prolog_flag(generate_debug_info, false).

:- meta_predicate qualified(:, -).

:- public flagged/3, with_hooks/2, failed_assertion/2, before_constraint/1, unreached/1, qualify/3,
          phrase_input/1, unify_or_raise/2, audit/4.

% Goal runs no unknown code, so it has no cleanup handler, and an exception may leave the flag on.
% Where terms change in place, a redo may find the flag on, and with_flag/2 leaves it so.
flagged(Gate, Mode, Goal) :-
    (   core_ready(false),
        \+ expects_updates(lasting)
    ->  visit(Gate, Mode, Goal)
    ;   with_flag_for_proofs(Mode, Goal)
    ).

visit(Gate, Mode, Goal) :-
    set_prolog_flag(occurs_check, Mode),
    prolog_current_choice(Before),
    call(Goal),
    prolog_current_choice(After),
    switch_off(Gate),
    (   After == Before
    ->  !
    ;   (   true
        ;   set_prolog_flag(occurs_check, Mode),
            fail
        )
    ).
visit(Gate, _, _) :-
    switch_off(Gate),
    fail.

% Once the proofs are withdrawn, findall/3 may hold answers that they do not cover.
switch_off(Gate) :-
    (   core_is_live(Gate)
    ->  set_prolog_flag(occurs_check, false)
    ;   true
    ).

% A hook that shifts must not take the flag off to the owner of the reset/3.
with_hooks(Mode, Goal) :-
    (   is_inside_reset
    ->  set_prolog_flag(occurs_check, Mode),
        call(Goal)
    ;   with_flag_for_proofs(Mode, Goal)
    ).

% The proofs that follow rest on Goal being as it was.
failed_assertion(Reason, Goal) :-
    strip_module(Goal, Module, Plain),
    \+ \+ report_assertion(Reason, Module:Plain).

% In a goal that a propagation has woken, a new constraint also runs the rest of that propagation.
before_constraint(Mode) :-
    (   has_waiting_propagator
    ->  set_prolog_flag(occurs_check, Mode)
    ;   true
    ).

% The analysis was wrong, so no proof is to be trusted.
unreached(Mode) :-
    (   current_prolog_flag(occurs_check, false),
        \+ is_programs_flag(false)
    ->  set_prolog_flag(occurs_check, Mode)
    ;   true
    ),
    abandon_fast_code.

:- multifile safe_unify_relocation:support_module/1.

safe_unify_relocation:support_module(safe_unify_support).

qualify(Module, Argument, Qualified) :-
    @(qualified(Argument, Qualified), Module).

qualified(Argument, Argument).

phrase_input(List), var(List) => true.
phrase_input([_|_]) => true.
phrase_input([]) => true.
phrase_input(List) => throw(error(type_error(list, List), _)).

% After a withdrawal the terms may have attributes.
unify_or_raise(Left, Right) :-
    (   \+ core_ready(false),
        \+ current_prolog_flag(occurs_check, false)
    ->  Left = Right
    ;   unify_with_occurs_check(Left, Right)
    ->  true
    ;   \+ \+ with_flag(false, Left = Right),
        with_flag(error, Left = Right)
    ).

audit(Terms, Location, Predicate, Proof) :-
    (   acyclic_term(Terms)
    ->  true
    ;   throw(error(unsound_proof(site(Location, Predicate), Proof), _))
    ).

:- multifile prolog:error_message//1.

prolog:error_message(unsound_proof(site(Location, Predicate), Proof)) -->
    [ 'safe_unify audit: a cyclic term appeared in ~q at ~w,'-[Predicate, Location], nl,
      'where the check was skipped by the proof `~w`.'-[Proof], nl,
      'Unless the term was passed in or made by destructive update, this is a bug in the pack.'
    ].
