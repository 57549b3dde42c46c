using PerspectiveApi.Modeling;
using PerspectiveApi.Problems;
using PerspectiveApi.Solving;

// A file or a template.
var solution = Problem.Load(args[0]).Solve(new SolveOptions { TimeLimit = 60 });
Console.WriteLine(solution.ToJson());

// A model built in code: minimise 100y + 0.05x², where x is at least 60, and 0 unless y is 1.
var builder = new ModelBuilder();
var x = builder.AddVariable("x", lower: 20, upper: 100);
var y = builder.AddVariable("y", VariableType.Binary);
builder.SetIndicator(x, y);
builder.SetObjective(Sense.Minimize, new FunctionBuilder().AddLinear(y, 100).AddProduct(x, x, 0.05).Build());
builder.AddConstraint("demand", new FunctionBuilder().AddLinear(x, 1).Build(), lower: 60, upper: double.PositiveInfinity);
var result = Solver.Solve(builder.Build(), new SolveOptions());
Console.WriteLine(FormattableString.Invariant($"{result.Status} {result.Objective:g6} {result.Duals?.Fixed?["demand"]:g6}"));
