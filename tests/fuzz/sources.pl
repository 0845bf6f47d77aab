:- module(fuzz_sources, [with_loaded/4, write_source/4, write_clause/2]).

/** <module> Writing a case to files and loading it

A case is loaded in several roles, each into modules of its own:

| Role | Loaded as |
| --- | --- |
| `sound` | the pack's user would |
| `oracle` | plain Prolog, to be run under the flag |
| `whole_heads` | likewise, with each head unified in one step |
| `unchecked` | plain Prolog standing in for `sound`, to show that the fuzzer can fail |
*/

:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(gensym)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(terms)).
:- use_module(library(safe_unify)).
:- use_module(libraries).
:- use_module(programs).

:- meta_predicate with_loaded(+, +, -, 0).
:- dynamic loading/0, complaint/1.

%!  with_loaded(+Role, +Case, -Loaded, :Goal) is semidet.
%
%   Loaded is loaded(Module, Databases, Complaints), where Databases suits
%   reset_state/1 and Complaints lists the errors that loading printed.

with_loaded(Role, Case, loaded(Module, Databases, Complaints), Goal) :-
    gensym(fuzzed_, Module),
    tmp_file(fuzz, Folder),
    setup_call_cleanup(
        make_directory(Folder),
        ( write_files(Role, Case, Folder, Module, Files),
          complaints(load(Role, Case, Files), Complaints),
          databases(Case, Module, Databases),
          once(Goal),
          maplist(unload_file, Files) ),
        delete_directory_and_contents(Folder)).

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
    maplist(in_role(Role), Terms, Clauses),
    append([[(:- module(Name, Exports))], Directives, Clauses], Source),
    forall(member(Term, Source), write_clause(Out, Term)).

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
directive(sound, Part, setting(directive, LowerIs, Options), Case, _, Directive) :-
    ( Part == upper -> true ; LowerIs == sound ),
    part_options(Part, Case, Options, Own),
    member(Directive, [use_module(library(safe_unify)), sound_unification(Own)]).

part_options(Part, case(_, Lower, Upper, _), Options, Own) :-
    (   Part == lower
    ->  include(concerns(Lower), Options, Own)
    ;   include(concerns(Upper), Options, Own)
    ).

concerns(_, on_cycle(_)).
concerns(Terms, entry(Entry)) :-
    functor(Entry, Name, Arity),
    once(( member(Term, Terms), clause_head(Term, Head), functor(Head, Name, Arity) )).

in_role(sound, Term, Term).
in_role(unchecked, Term, Term).
in_role(oracle, Term, Clause) :-
    mapsubterms(checked_clause_call, Term, Clause).
in_role(whole_heads, Term, Clause) :-
    in_role(oracle, Term, Checked),
    whole_head(Checked, Clause).

% clause/2 ignores the flag, so the oracle unifies after it.
checked_clause_call(Goal, ( clause(fact(A, B), Body), fact(A, B)-Body = Head-true )) :-
    subsumes_term(clause(_, true), Goal),
    arg(1, Goal, Head).

whole_head((Left --> Body), Clause) :-
    !,
    dcg_translate_rule((Left --> Body), Translated),
    whole_head(Translated, Clause).
whole_head(Term, Term) :-
    ( Term = (:- _) ; Term = (_ => _) ; clause_head(Term, fact(_, _)) ),
    !.
whole_head((Head :- Body), (General :- call(=, General, Head), Body)) :-
    !,
    functor(Head, Name, Arity),
    functor(General, Name, Arity).
whole_head(Fact, Clause) :-
    whole_head((Fact :- true), Clause).

load(sound, Case, Files) :-
    !,
    Case = case(setting(How, LowerIs, Options), _, _, _),
    last(Files, Upper),
    (   Files = [Lower, _],
        LowerIs == plain
    ->  load_files(Lower, [imports([])])
    ;   true
    ),
    gensym(fuzzed_importer_, Importer),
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

complaints(Goal, Complaints) :-
    setup_call_cleanup(assertz(loading),
                       catch(( Goal -> true ; assertz(complaint(failed)) ),
                             error(Formal, Context),
                             assertz(complaint(error(Formal, Context)))),
                       retractall(loading)),
    findall(Complaint, retract(complaint(Complaint)), Complaints).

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

% Generated code is full of singletons and of unifications that cannot succeed.
user:message_hook(Message, Kind, _) :-
    loading,
    (   Kind == error
    ->  assertz(complaint(Message))
    ;   Kind == warning
    ).
