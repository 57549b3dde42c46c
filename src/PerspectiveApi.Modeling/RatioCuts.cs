namespace PerspectiveApi.Modeling;

/// <summary>The families of bi-perspective cuts for a ratio objective.</summary>
[Flags]
public enum RatioCuts
{
    None = 0,
    Type1 = 1,
    Type2 = 2,
    MultipleChoice = 4,
}
