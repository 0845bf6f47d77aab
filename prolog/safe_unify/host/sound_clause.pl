:- module(safe_unify_sound_clause,
          [ make_clause_sound/0,
            reject_cycles/1             % +Term
          ]).
:- set_module(base(system)).
:- use_module(wrappers).

/** <module> Make clause/2,3 honour the flag

The system's clause/2,3 ignores `occurs_check`. Code that runs under the flag can reach it by
any route, so it gets a wrapper that checks when the flag is on and does nothing otherwise.
*/

:- set_prolog_flag(generate_debug_info, false).

:- dynamic is_sound/0.
:- volatile is_sound/0.
:- public checked/2.

%!  make_clause_sound is det.
%
%   Installs the wrappers. Programs that never need the flag do not pay for them.

make_clause_sound :-
    is_sound,
    !.
make_clause_sound :-
    with_mutex(safe_unify_sound_clause,
               ( is_sound
               ->  true
               ;   wrap(clause(_, _)),
                   wrap(clause(_, _, _)),
                   assertz(is_sound)
               )).

wrap(Head) :-
    wrap_built_in(Head, Wrapped,
                  (   current_prolog_flag(occurs_check, false)
                  ->  Wrapped
                  ;   context_module(Module),
                      safe_unify_sound_clause:checked(Wrapped, Module)
                  )).

checked(Goal, Module) :-
    term_variables(Goal, Variables),
    (   term_attvars(Variables, [])
    ->  @(Goal, Module),
        reject_cycles(Variables)
    ;   % A copy, so that nothing wakes before the check.
        copy_term_nat(Variables-Goal, Copies-Copy),
        checked(Copy, Module),
        Variables = Copies
    ).

%!  reject_cycles(+Term) is semidet.
%
%   If Term is cyclic, does what the flag would have done to prevent that.

reject_cycles(Term) :-
    (   ( acyclic_term(Term) ; current_prolog_flag(occurs_check, false) )
    ->  true
    ;   current_prolog_flag(occurs_check, error),
        raise_cycle(Term)
    ).

raise_cycle(Cyclic) :-
    duplicate_term(Cyclic, Copy),
    '$factorize_term'(Copy, _, Equations),
    solve(Equations).

% The flag raises its own error at the equation that closes the cycle.
solve([Variable=Term|Equations]) :-
    Variable = Term,
    solve(Equations).
