namespace PerspectiveApi.Verifying;

/// <summary>A proof that is damaged, or has a step that does not hold for this model. The message names the line and the cause.</summary>
public sealed class InvalidProofException(string message) : Exception(message);
