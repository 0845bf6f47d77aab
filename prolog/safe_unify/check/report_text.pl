:- module(safe_unify_report_text,
          [ report_messages/3,          % +Report, +Options, -Messages
            verdict_text/2,             % +Site, -Text
            problem_text/2,             % +Problem, -Text
            message_text/2,             % +Message, -Text
            query_text/2,               % +Term, -Text
            equation_text/2,            % +NeverFinite, -Text
            printable/2                 % +Text, -Printable
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(option), [option/3]).
:- use_module('../guard/cyclic_warning', []).
:- use_module('../source/source_messages', [source_problem//1]).

/** <module> The report in words
*/

%!  report_messages(+Report, +Options, -Messages:list) is det.
%
%   Messages are terms for print_message/2: the summary, and then each finding.

report_messages(Report, Options, Messages) :-
    option(proofs(Proofs), Options, false),
    findall(safe_unify(Message), report_message(Report, Proofs, Message), Messages).

report_message(Report, _, summary(Report.file, Report.counts)).
report_message(Report, _, Problem) :-
    member(Problem, Report.problems).
report_message(Report, _, never_finite_at(Finding)) :-
    member(Finding, Report.never_finite).
report_message(Report, Proofs, site(Site)) :-
    member(Site, Report.sites),
    (   get_dict(verdict, Site, kept(_))
    ->  true
    ;   Proofs == true
    ).

:- multifile prolog:message//1.

prolog:message(safe_unify(summary(File, Counts))) -->
    { shown_path(File, Path) },
    [ ansi(bold, '~w', [Path]), ': ' ],
    counts(Counts).
prolog:message(safe_unify(total(Files, Counts))) -->
    [ ansi(bold, '~D files', [Files]), ': ' ],
    counts(Counts).
prolog:message(safe_unify(problem(Severity, Location, Problem))) -->
    { problem_text(Problem, Text0), printable(Text0, Text) },
    location(Location),
    [ ansi(Severity, '~w', [Severity]), ': ~w'-[Text] ].
prolog:message(safe_unify(never_finite_at(Finding))) -->
    { Finding = never_finite(File:Line, _, _, _), equation_text(Finding, Equation) },
    location(File:Line:1),
    [ ansi(warning, warning, []), ': Only a cyclic term satisfies ~w'-[Equation] ].
prolog:message(safe_unify(site(Site))) -->
    { site{file:File, line:Line, column:Column, predicate:Predicate, verdict:Verdict} :< Site,
      verdict_text(Site, Why),
      heading(Verdict, Style, Heading)
    },
    location(File:Line:Column),
    [ ansi(Style, Heading, []), ' in ~q: ~w'-[Predicate, Why], nl ],
    excerpt(Site, Style),
    chain(Site),
    finding(Site, witness, 'witness: ?- ~w.'),
    finding(Site, remedy, 'remedy: entry(~w) removes this check').

counts(Counts) -->
    { counts{safe:Safe, kept:Kept, unreachable:Unreachable, witnessed:Witnessed} :< Counts,
      Total is Safe + Kept + Unreachable,
      ( Total =:= 1 -> Noun = site ; Noun = sites )
    },
    [ '~D ~w, ~D safe, ~D kept'-[Total, Noun, Safe, Kept] ],
    ( { Witnessed > 0 } -> [ ' (~D with a witness)'-[Witnessed] ] ; [] ),
    ( { Unreachable > 0 } -> [ ', ~D unreachable'-[Unreachable] ] ; [] ).

heading(kept(_), warning, 'check kept').
heading(safe(_), fg(green), 'no check').
heading(unreachable, fg(green), 'no check').

location(File:Line:Column) -->
    { shown_path(File, Path) },
    [ ansi(bold, '~w:~d:~d:', [Path, Line, Column]), ' ' ].

shown_path(File, Path) :-
    working_directory(Directory, Directory),
    (   Directory \== (/),
        atom_concat(Directory, Relative, File)
    ->  printable(Relative, Path)
    ;   printable(File, Path)
    ).

excerpt(Site, Style) -->
    { site{source:Source, line:Line, column:Column, width:Width} :< Site,
      string_length(Source, Length),
      Skipped is min(Length, max(0, Column - 101)),
      Shown is min(Length - Skipped, 160),
      sub_string(Source, Skipped, Shown, _, Window),
      printable(Window, Text),
      Before is min(Shown, Column - 1 - Skipped),
      sub_string(Text, 0, Before, _, Prefix),
      string_chars(Prefix, Chars),
      maplist(blank, Chars, Padding),
      Marks is max(1, min(Width, Shown - Before))
    },
    [ '~|~t~d~6+ | ~w'-[Line, Text], nl,
      '       | ~s'-[Padding], ansi(Style, '~*c', [Marks, 0'^])
    ].

blank('\t', '\t') :- !.
blank(_, ' ').

chain(Site) -->
    (   { get_dict(chain, Site, Chain), Chain \== [] }
    ->  { maplist(query_text, Chain, Calls), atomic_list_concat(Calls, ' -> ', Text) },
        [ nl, '       = reached by: ~w'-[Text] ]
    ;   []
    ).

finding(Site, Key, Format) -->
    (   { get_dict(Key, Site, Term) }
    ->  { query_text(Term, Text) },
        [ nl, '       = ', Format-[Text] ]
    ;   []
    ).

%!  verdict_text(+Site, -Text:string) is det.

verdict_text(Site, Text) :-
    get_dict(verdict, Site, Verdict),
    verdict_words(Verdict, Format, Arguments),
    format(string(Text), Format, Arguments).

verdict_words(unreachable, Format, Arguments) =>
    Format = 'no entry reaches it', Arguments = [].
verdict_words(safe(Proof), Format, Arguments), proof_words(Proof, Words) =>
    Format = '~w (proof: ~q)', Arguments = [Words, Proof].
verdict_words(safe(Proof), Format, Arguments) =>
    Format = 'proved safe (proof: ~q)', Arguments = [Proof].
verdict_words(kept(Reason), Format, Arguments), reason_words(Reason, Words, Values) =>
    Format = Words, Arguments = Values.
verdict_words(kept(Reason), Format, Arguments) =>
    Format = 'not proved safe (~q)', Arguments = [Reason].

proof_words(ground, 'one side is ground').
proof_words(fresh, 'one side is a variable that the other cannot hold').
proof_words(linear, 'the sides share no variable, and one repeats none').
proof_words(callee, 'the code that it calls needs no check').
proof_words(paper(_), 'a result of the paper covers this entry').
proof_words(variables, 'both sides are unbound').

reason_words(may_share(Names), '~w may be bound to a term that contains it', [Subject]) :-
    subject(Names, Subject).
reason_words(always_cyclic(_), 'every solution is a cyclic term', []).
reason_words(in_callee(Callee), '~q needs a check when called like this', [Shown]) :-
    shown_predicate(Callee, Shown).
reason_words(unknown_goal(Callee), 'what ~q unifies is not known, so it runs with the flag on',
             [Shown]) :-
    shown_predicate(Callee, Shown).
reason_words(after_unknown_goal(Callee), 'it follows ~q, which may have left goals to wake',
             [Shown]) :-
    shown_predicate(Callee, Shown).
reason_words(budget(Which), 'the analysis ran out of its budget for ~q', [Which]).

shown_predicate(Module:Predicate, Shown), memberchk(Module, [user, system]) => Shown = Predicate.
shown_predicate(Predicate, Shown) => Shown = Predicate.

% The variables that a grammar rule hides have no names.
subject(Names0, Subject) :-
    findall(Name, ( member(Name, Names0), Name \== '_' ), Names),
    (   Names == []
    ->  Subject = 'a variable'
    ;   Names = [Name]
    ->  format(atom(Subject), 'a variable in ~w', [Name])
    ;   once(append(Others, [Last], Names)),
        atomic_list_concat(Others, ', ', Start),
        format(atom(Subject), 'a variable in ~w or ~w', [Start, Last])
    ).

%!  query_text(+Term, -Text:string) is det.
%
%   Text reads back as a variant of Term.

query_text(Term, Text) :-
    named_text(Term, [], Text).

%!  equation_text(+NeverFinite, -Text:string) is det.

equation_text(never_finite(_, Var, Term, Names), Text) :-
    named_text(Var = Term, Names, [max_depth(12)], Text).

named_text(Term, Names, Text) :-
    named_text(Term, Names, [], Text).

named_text(Term, Names, Options, Text) :-
    term_variables(Term, Variables),
    term_singletons(Term, Singletons),
    name_variables(Variables, Singletons, 0, Names, AllNames),
    format(string(Text), '~W',
           [Term, [quoted(true), spacing(next_argument), variable_names(AllNames)|Options]]).

name_variables([], _, _, Names, Names).
name_variables([Variable|Variables], Singletons, Count, Names0, Names) :-
    (   member(_ = Named, Names0), Named == Variable
    ->  name_variables(Variables, Singletons, Count, Names0, Names)
    ;   member(Single, Singletons), Single == Variable
    ->  name_variables(Variables, Singletons, Count, ['_' = Variable|Names0], Names)
    ;   format(atom(Name), '~W', ['$VAR'(Count), [numbervars(true)]]),
        Next is Count + 1,
        (   memberchk(Name = _, Names0)
        ->  name_variables([Variable|Variables], Singletons, Next, Names0, Names)
        ;   name_variables(Variables, Singletons, Next, [Name = Variable|Names0], Names)
        )
    ).

%!  problem_text(+Problem, -Text:string) is det.

problem_text(failure(Text), Text) :- !.
problem_text(Problem, Text) :-
    once(phrase(source_problem(Problem), Lines)),
    lines_text(Lines, Text).

%!  message_text(+Message, -Text:string) is det.
%
%   Text is what print_message/2 would say, on one line.

message_text(Message, Text) :-
    once(phrase(prolog:translate_message(Message), Lines)),
    lines_text(Lines, Text).

lines_text(Lines, Text) :-
    with_output_to(string(Printed), print_message_lines(current_output, '', Lines)),
    normalize_space(string(Text), Printed).

%!  printable(+Text, -Printable:string) is det.
%
%   Printable has `?` for each character of Text that a terminal would obey.

printable(Text, Printable) :-
    atom_codes(Text, Codes0),
    maplist(printable_code, Codes0, Codes),
    string_codes(Printable, Codes).

printable_code(Code0, Code) :-
    (   ( Code0 < 32, Code0 =\= 0'\t ; between(127, 159, Code0) )
    ->  Code = 0'?
    ;   Code = Code0
    ).
