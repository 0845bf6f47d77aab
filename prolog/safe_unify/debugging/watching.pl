:- module(safe_unify_watching, []).
:- set_module(base(system)).
:- autoload(watched_copies, [watched_definition/5, watched_entry/3]).
:- autoload(watched_goals, [call_at/2]).

/** <module> on_cycle(warn): where the guard hands over to watched copies

A *watched copy* runs under the flag, like any copy. Where one of its unifications fails, it asks
whether a cyclic term would have let it succeed. So it must never skip a check, and must never bind,
wake or leave a choice point where its predicate does not.

| watched_copies.pl | Clauses and their heads |
| watched_goals.pl  | Goals, also those made at run time |
| last_calls.pl     | The frames that are kept for reports |
| probes.pl         | The question whether a check has fired |
| fired.pl          | Places, counts and messages |

These are loaded on first use.
*/

:- multifile
    safe_unify_entries:watched_way/3,
    safe_unify_generated:definition/4,
    safe_unify_runtime:call_watched/2.

safe_unify_entries:watched_way(Predicate, Context, Body) :-
    watched_entry(Predicate, Context, Body).

safe_unify_generated:definition(flagged(copy(watched(For, Variant))), Predicate, Generated,
                                Definition) :-
    watched_definition(Variant, For, Predicate, Generated, Definition).

safe_unify_runtime:call_watched(Where, Goal) :-
    call_at(Where, Goal).
