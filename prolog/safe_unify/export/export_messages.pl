:- module(safe_unify_export_messages, []).
:- set_module(base(system)).
:- use_module(library(apply), [foldl/4, maplist/3]).
:- use_module('../check/report_text', [problem_text/2]).

/** <module> Why an export is refused, or may not run everywhere, in words

A message must never take the user's text for a format.
*/

refusal_text(unread(Problem), Text) :-
    !,
    problem_text(Problem, Text).
refusal_text(in_library(Key, Reason), Text) :-
    !,
    refusal_text(Reason, Inner),
    format(string(Text), "~q needs a check, and its definition cannot be copied. In it: ~w",
           [Key, Inner]).
refusal_text(Reason, Text) :-
    refusal_words(Reason, Format, Arguments),
    format(string(Text), Format, Arguments).

refusal_words(unknown_goal, "The goal is not known until it runs, so it may unify anything", []).
refusal_words(no_sound_form(Key), "~q may unify without a check, and has no sound form", [Key]).
refusal_words(open_predicate(Key),
              "~q may have rules that are added later, and these would run unchecked", [Key]).
refusal_words(dynamic_clause(Key),
              "This clause of dynamic ~q must stay as written, so a call from outside would run \c
               unchecked. Name the entries of the program", [Key]).
refusal_words(static_clause(Key),
              "clause/2 would see the rewritten clauses of ~q. Declare it dynamic", [Key]).
refusal_words(coroutine(Key), "~q delays a goal, which could wake before a check", [Key]).
refusal_words(lambda,
              "A lambda uses a variable of the clause, which it loses when it is compiled. \c
               Declare the variable, as in {X}/[Y]>>Goal", []).
refusal_words(guard, "A unification in a guard needs a check. Move it to the body", []).
refusal_words(flag, "The goal may set the flag occurs_check", []).
refusal_words(table_mode, "A table with modes or options unifies its answers unchecked", []).
refusal_words(on_cycle, "on_cycle(error) needs the flag occurs_check", []).
refusal_words(syntax_flag(Flag), "Clauses cannot be written for the flag ~q", [Flag]).
refusal_words(qualified_clause, "The clause runs in another module. Qualify only its head", []).
refusal_words(shared_name(Key),
              "Two modules define ~q, and this term could call either. Rename one", [Key]).
refusal_words(rival_module, "Another file of the program has a module of this name", []).

:- multifile prolog:error_message//1, prolog:message//1.

prolog:error_message(export_refused(Refusals)) -->
    [ 'The program cannot be made sound without the flag occurs_check:' ],
    foldl(refusal_line, Refusals).

refusal_line(refused(Location, Reason)) -->
    { refusal_text(Reason, Text) },
    [ nl, url(Location), ': ~w'-[Text] ].

prolog:message(safe_unify(export_needs(Kind, Keys))) -->
    { maplist(term_to_atom, Keys, Texts), atomic_list_concat(Texts, ', ', List) },
    needs(Kind, List).

needs(not_iso, List) -->
    [ 'The export uses what ISO Prolog does not have, and another Prolog may lack: ~w'-[List] ].
needs(undefined, List) -->
    [ 'The export calls what nothing defines. Code that does must make its own checks: ~w'-[List] ].
