:- module(safe_unify_report_text,
          [ report_messages/3,          % +Reports, +Options, -Messages
            verdict_text/2,             % +Site, -Text
            problem_text/2,             % +Problem, -Text
            budget_text/2,              % +Budget, -Text
            message_text/2,             % +Message, -Text
            equation_text/2             % +NeverFinite, -Text
          ]).
:- set_module(base(system)).
:- use_module(library(aggregate), [aggregate_all/3]).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(lists), [append/2, append/3, last/2, member/2]).
:- use_module(library(option), [option/2]).
:- use_module('../debugging/excerpts').
:- use_module('../guard/cyclic_warning', []).
:- use_module('../source/source_messages', [source_problem//1]).
:- use_module(findings, [open_site/2, ranked_findings/2]).

/** <module> The report in words

It may leave findings out, but never without saying how many.
*/

%!  report_messages(+Reports, +Options, -Messages:list) is det.
%
%   Messages are terms for print_message/2: a summary of each report, and then the findings.

report_messages(Reports, Options, Messages) :-
    findall(safe_unify(Message), report_message(Reports, Options, Message), Messages).

report_message(Reports, _, Message) :-
    member(Report, Reports),
    (   \+ memberchk(problem(_, _, failure(_)), Report.problems),
        Message = summary(Report.file, Report.counts)
    ;   member(Message, Report.problems)
    ).
report_message(Reports, _, never_finite_at(Finding)) :-
    member(Report, Reports),
    member(Finding, Report.never_finite).
report_message(Reports, Options, Message) :-
    (   option(proofs(true), Options)
    ->  member(Report, Reports),
        member(Site, Report.sites),
        Message = site(Site)
    ;   option(all(true), Options)
    ->  open_site(Reports, Site),
        Message = site(Site)
    ;   ranked_findings(Reports, Sections),
        member(Kind-Findings, Sections),
        section_message(Kind, Findings, Message)
    ).
report_message(Reports, _, accepted(Count)) :-
    aggregate_all(count,
                  ( member(Report, Reports), member(Site, Report.sites),
                    get_dict(accepted, Site, _)
                  ),
                  Count),
    Count > 0.
report_message(Reports, _, exhausted(Budget)) :-
    maplist(get_dict(exhausted), Reports, Lists),
    append(Lists, All),
    sort(All, Budgets),
    member(Budget, Budgets).

section_message(Kind, Findings, Message) :-
    section(Kind, Limit, Form, _),
    (   integer(Limit), length(Shown, Limit), append(Shown, Hidden, Findings)
    ->  true
    ;   Shown = Findings, Hidden = []
    ),
    (   site_count(Findings, Count),
        Message = section(Kind, Count)
    ;   member(Finding, Shown),
        Message = finding(Form, Finding)
    ;   site_count(Hidden, Count),
        Count > 0,
        Message = hidden(Count)
    ).

site_count(Findings, Count) :-
    append(Findings, Sites),
    length(Sites, Count).

% section(Kind, FindingsShown, Form, Title)
section(always_cyclic, all, full, 'Always cyclic').
section(witnessed, all, full, 'Cyclic when the program runs from its entries or its own goals').
section(own_sharing, 6, full, 'The program\'s own calls may share variables').
section(unknown, 5, brief, 'Not known to the analysis').
section(callers_sharing, 3, full, 'Cyclic only if a caller passes shared variables').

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
prolog:message(safe_unify(section(Kind, Count))) -->
    { section(Kind, _, _, Title) },
    [ '~w'-[''], nl, ansi(bold, '~w', [Title]), ' (' ], sites(Count), [ ')' ].
prolog:message(safe_unify(finding(full, [Site|Others]))) -->
    site(Site),
    (   { Others == [] }
    ->  []
    ;   { length(Others, Count) },
        [ nl, '       = and ' ], more_sites(Count), [ ' in ~q'-[Site.predicate] ]
    ).
prolog:message(safe_unify(finding(brief, [Site|Others]))) -->
    headline(Site, _),
    (   { Others == [] }
    ->  []
    ;   { length(Others, Count) },
        [ ' (and ' ], more_sites(Count), [ ' with this cause)' ]
    ).
prolog:message(safe_unify(hidden(Count))) -->
    [ '... and ' ], more_sites(Count), [ '; --all shows every site' ].
prolog:message(safe_unify(accepted(Count))) -->
    sites(Count), [ ' accepted by a comment or the baseline' ].
prolog:message(safe_unify(exhausted(Budget))) -->
    { budget_text(Budget, Text) },
    [ 'note: ~w'-[Text] ].
prolog:message(safe_unify(site(Site))) -->
    site(Site).

%!  budget_text(+Budget, -Text:string) is det.

budget_text(witness_steps,
            "The search for witnesses used up its steps; --witness-steps gives more").
budget_text(remedy_plans, "The search for remedies stopped at its limit on analyses").
budget_text(time_limit,
            "The search for witnesses and remedies ran out of time; --time-limit gives more").

sites(1) --> !, [ '1 site' ].
sites(Count) --> [ '~D sites'-[Count] ].

more_sites(1) --> !, [ '1 more site' ].
more_sites(Count) --> [ '~D more sites'-[Count] ].

headline(Site, Style) -->
    { site{file:File, line:Line, column:Column, predicate:Predicate, verdict:Verdict} :< Site,
      verdict_text(Site, Why),
      heading(Verdict, Style, Heading)
    },
    location(File:Line:Column),
    [ ansi(Style, Heading, []), ' in ~q: ~w'-[Predicate, Why] ].

site(Site) -->
    headline(Site, Style), [ nl ],
    excerpt(Site, Style),
    chain(Site),
    finding(Site, witness, 'witness: ?- ~w.'),
    finding(Site, remedy, 'remedy: entry(~w) removes this check').

counts(Counts) -->
    { counts{safe:Safe, kept:Kept, unreachable:Unreachable, witnessed:Witnessed} :< Counts,
      Total is Safe + Kept + Unreachable
    },
    sites(Total), [ ', ~D safe, ~D kept'-[Safe, Kept] ],
    ( { Witnessed > 0 } -> [ ' (~D with a witness)'-[Witnessed] ] ; [] ),
    ( { Unreachable > 0 } -> [ ', ~D unreachable'-[Unreachable] ] ; [] ).

heading(kept(_), warning, 'check kept').
heading(safe(_), fg(green), 'no check').
heading(unreachable, fg(green), 'no check').

chain(Site) -->
    (   { get_dict(chain, Site, Chain), Chain \== [] }
    ->  { maplist(query_text, Chain, Calls),
          (   Calls = [First, _, _, _|_], last(Calls, Last)
          ->  Short = [First, '...', Last]
          ;   Short = Calls
          ),
          atomic_list_concat(Short, ' -> ', Text)
        },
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
proof_words(bounded, 'the variables of one side have types that hold no cycle').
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
reason_words(after_unknown_goal(Callee), 'it depends on ~q, whose work is not known',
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
    ;   Names = [A, B, C, _, _|_]
    ->  format(atom(Subject), 'a variable in ~w, ~w, ~w or others', [A, B, C])
    ;   once(append(Others, [Last], Names)),
        atomic_list_concat(Others, ', ', Start),
        format(atom(Subject), 'a variable in ~w or ~w', [Start, Last])
    ).

%!  equation_text(+NeverFinite, -Text:string) is det.

equation_text(never_finite(_, Var, Term, Names), Text) :-
    named_text(Var = Term, Names, [max_depth(12)], Text).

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
