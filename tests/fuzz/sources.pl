:- module(fuzz_sources, [with_loaded/4, write_source/4, write_clause/2]).

/** <module> Writing a case to files and loading it

A case is loaded in several roles, each into modules of its own:

| Role | Loaded as |
| --- | --- |
| `sound` | the pack's user would |
| `oracle` | data for the interpreter |
| `flag` | plain Prolog under the flag, standing in for `sound`, to test the interpreter |
| `unchecked` | plain Prolog standing in for `sound`, to show that the fuzzer can fail |
*/

:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(terms)).
:- use_module(library(safe_unify)).
:- use_module(libraries).
:- use_module(oracle).
:- use_module(programs).
:- use_module(state).

:- meta_predicate with_loaded(+, +, -, 0).
:- dynamic complaint/1.
:- public heard/2.
:- create_prolog_flag(safe_unify_choices, timed, [type(atom), keep(true)]).

%!  with_loaded(+Role, +Case, -Loaded, :Goal) is semidet.
%
%   Loaded is loaded(Module, Databases, Flag, Complaints). Databases suits reset_state/1,
%   Flag is the value of `occurs_check` that queries need or else `any`, and Complaints
%   lists what went wrong in loading.

with_loaded(Role, Case, loaded(Module, Databases, Flag, Complaints), Goal) :-
    new_module(fuzzed_, Module),
    tmp_file(fuzz, Folder),
    setup_call_cleanup(
        make_directory(Folder),
        ( write_files(Role, Case, Folder, Module, Files),
          complaints(load_and_reset_flag(Role, Case, Files, Flag), Complaints),
          databases(Case, Module, Databases),
          forall(( Role == oracle, member(Predicate-_, Databases) ), limit_clause_size(Predicate)),
          once(Goal),
          maplist(unload_file, Files),
          forall(part(Case, Module, _, Name), forget_program(Name)) ),
        delete_directory_and_contents(Folder)).

% A fuzzed program may call reset_gensym/0.
new_module(Prefix, Module) :-
    flag(fuzzed_modules, Count, Count+1),
    atom_concat(Prefix, Count, Module).

% What one program does to end fast code must not blind the run for those after it.
forget_earlier_programs :-
    retractall(safe_unify_entries:is_fast_stopped),
    retractall(safe_unify_entries:dropped(_, _)),
    retractall(safe_unify_assumptions:has_seen_thread),
    set_flag(safe_unify_distrusted, 0),
    retractall(safe_unify_updates:expects_updates(_)),
    retractall(safe_unify_sessions:has_seen_shift).

load_and_reset_flag(Role, Case, Files, Flag) :-
    Case = case(setting(_, _, Options, Harness), _, _, _),
    memberchk(choices(Choices), Harness),
    set_prolog_flag(safe_unify_choices, Choices),
    forget_earlier_programs,
    call_cleanup(( once(load(Role, Case, Files)), current_prolog_flag(occurs_check, Left) ),
                 set_prolog_flag(occurs_check, false)),
    (   (   memberchk(on_cycle(error), Options)
        ;   memberchk(on_cycle(warn), Options), Left == error   % either value may stand for `warn`
        )
    ->  Meant = error
    ;   Meant = true
    ),
    (   Role == sound,
        memberchk(scope(global), Options)
    ->  Flag = Meant,
        Expected = Meant
    ;   ( Role == flag -> Flag = Meant ; Flag = any ),
        Expected = false
    ),
    ( Left == Expected -> true ; assertz(complaint(flag_after_loading(Left))) ).

write_files(Role, Case, Folder, Module, Files) :-
    findall(File,
            ( part(Case, Module, Part, Name),
              format(atom(File), '~w/~w.pl', [Folder, Name]),
              setup_call_cleanup(open(File, write, Out),
                                 write_source(Out, Role, Case, Part-Module),
                                 close(Out)) ),
            Files).

part(case(_, Lower, _, _), Module, lower, Name) :-
    Lower \== [],
    atom_concat(Module, '_lower', Name).
part(_, Module, upper, Module).

%!  write_source(+Out, +Role, +Case, +Which) is det.
%
%   Which is lower-Module or upper-Module, where Module names the upper part.

write_source(Out, Role, Case, Part-Module) :-
    Case = case(Setting, Lower, Upper, _),
    once(part(Case, Module, Part, Name)),
    (   Part == lower
    ->  Terms = Lower
    ;   Terms = Upper
    ),
    findall(Functor/Arity, ( member(Term, Terms), clause_head(Term, Head), functor(Head, Functor, Arity) ), All),
    sort(All, Exports),
    findall((:- Directive), directive(Role, Part, Setting, Case, Module, Directive), Directives),
    once(part(Case, Module, _, SupportModule)),
    maplist(mapsubterms(own_module(SupportModule)), Terms, Placed),
    in_role(Role, Name, Exports, Placed, Clauses),
    append([[(:- module(Name, Exports))], Directives, Clauses], Source),
    forall(member(Term, Source), write_clause(Out, Term)).

own_module(Module, Term, Module) :-
    Term == this_module.

%!  write_clause(+Out, +Term) is det.
%
%   Unlike portray_clause/2, writes '$VAR' terms as they are.

write_clause(Out, Term) :-
    term_variables(Term, Variables),
    term_singletons(Term, Singletons),
    foldl(variable_name(Singletons), Variables, Names, 0, _),
    write_term(Out, Term, [ quoted(true), variable_names(Names), spacing(next_argument),
                            fullstop(true), nl(true) ]).

variable_name(Singletons, Variable, Name=Variable, Index0, Index) :-
    (   member(Singleton, Singletons),
        Singleton == Variable
    ->  Name = '_',
        Index = Index0
    ;   format(atom(Name), '~p', ['$VAR'(Index0)]),
        Index is Index0 + 1
    ).

directive(_, _, _, case(_, Lower, Upper, _), _, use_module(library(clpfd))) :-
    once(( sub_term(Goal, Lower-Upper), compound(Goal), functor(Goal, Name, _),
           memberchk(Name, [in, ins, label, #=, #\=, #>]) )).
directive(_, upper, _, Case, Module, use_module(Name)) :-
    part(Case, Module, lower, Name).
directive(sound, Part, setting(directive, LowerIs, Options, _), Case, _, Directive) :-
    ( Part == upper -> true ; LowerIs == sound ),
    part_options(Part, Case, Options, Own),
    member(Directive, [use_module(library(safe_unify)), sound_unification(Own)]).

part_options(Part, case(_, Lower, Upper, _), Options, Own) :-
    (   Part == lower
    ->  include(concerns(Lower), Options, Own)
    ;   include(concerns(Upper), Options, Own)
    ).

concerns(_, on_cycle(_)).
concerns(_, scope(_)).
concerns(Terms, entry(Entry)) :-
    functor(Entry, Name, Arity),
    once(( member(Term, Terms), clause_head(Term, Head), functor(Head, Name, Arity) )).

in_role(sound, _, _, Terms, Terms).
in_role(unchecked, _, _, Terms, Terms).
in_role(flag, _, _, Terms, Source) :-
    sound_clause_terms(Own),
    append(Own, Terms, Source).
in_role(oracle, Module, Indicators, Terms, Source) :-
    sound_clause_terms(Own),
    partition(is_interpreted(Terms), Terms, Clauses, Others),
    findall(Head,
            ( member(Name/Arity, Indicators),
              functor(Head, Name, Arity),
              \+ \+ ( member(Clause, Clauses), clause_head(Clause, Head) ) ),
            Heads),
    oracle_terms(Module, Heads, Stubs),
    findall((:- fuzz_oracle:learn(Clause)), member(Clause, Clauses), Lessons),
    append([Own, Others, Stubs, Lessons], Source).

is_interpreted(Terms, Term) :-
    Term \= (:- _),
    clause_head(Term, Head),
    functor(Head, Name, Arity),
    \+ memberchk((:- dynamic(Name/Arity)), Terms).

load(sound, Case, Files) :-
    !,
    Case = case(setting(How, LowerIs, Options, _), _, _, _),
    last(Files, Upper),
    (   Files = [Lower, _],
        LowerIs == plain
    ->  load_files(Lower, [imports([])])
    ;   true
    ),
    new_module(fuzzed_importer_, Importer),
    (   How == directive
    ->  load_files(Importer:Upper, [])
    ;   part_options(upper, Case, Options, Own),
        load_sound(Importer:Upper, Own)
    ).
load(_, _, Files) :-
    last(Files, Upper),
    load_files(Upper, [imports([])]),
    forall(( member(File, Files), module_property(Module, file(File)) ),
           add_import_module(Module, fuzz_libraries, end)).

% The hook stands before that of plunit, which fails a test for any error that it sees.
complaints(Goal, Complaints) :-
    setup_call_cleanup(asserta((user:thread_message_hook(Message, Kind, _) :- heard(Message, Kind)), Hook),
                       catch(( Goal -> true ; assertz(complaint(failed)) ),
                             error(Formal, Context),
                             assertz(complaint(error(Formal, Context)))),
                       erase(Hook)),
    findall(Complaint, retract(complaint(Complaint)), Complaints).

% Generated code is full of singletons and of unifications that cannot succeed.
heard(Message, Kind) :-
    (   Kind == error
    ->  assertz(complaint(Message))
    ;   Kind == warning
    ).

databases(case(_, Lower, Upper, _), Module, Databases) :-
    findall((Owner:Head)-Clauses,
            ( (   Terms = Lower, atom_concat(Module, '_lower', Owner)
              ;   Terms = Upper, Owner = Module
              ),
              member((:- dynamic(Name/Arity)), Terms),
              functor(Head, Name, Arity),
              findall(Clause,
                      ( member(Clause, Terms), Clause \= (:- _), \+ \+ clause_head(Clause, Head) ),
                      Clauses) ),
            Databases).

:- multifile user:message_hook/3.

user:message_hook(safe_unify(_), Kind, _) :-
    Kind \== error,
    nb_current(fuzz_observing, true).
