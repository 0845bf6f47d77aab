:- module(safe_unify_transactions,
          [ outside_transaction/1       % :Goal
          ]).
:- set_module(base(system)).

/** <module> Changes that a transaction must not undo

A wrapper is a dynamic clause that the system points to, so discarding it would crash the process.
An engine has no part in its caller's transaction. Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

:- meta_predicate outside_transaction(0).

%!  outside_transaction(:Goal) is semidet.
%
%   What Goal asserts is permanent. A transaction that is under way does not see it.

outside_transaction(Goal) :-
    (   current_transaction(_)
    ->  setup_call_cleanup(engine_create(Goal, Goal, Engine),
                           engine_next(Engine, Goal),
                           engine_destroy(Engine))
    ;   once(Goal)
    ).
