## Solids on a tiled floor under a sky, with the shadows of a sun, a lamp and a spotlight.
## It saves a frame to the PNG file that follows "--" on the command line, and quits. After that may
## come "frames=N", "effects" for those of screen space, and "sprites" for a 2D scene instead.
extends Node3D

## The sky's reflections take several frames to settle.
const FRAMES: int = 10

var options: PackedStringArray = OS.get_cmdline_user_args()


func _ready() -> void:
	if "sprites" in options:
		add_child(preload("res://sprites.gd").new())
	else:
		add_sky()
		add_lights()
		add_solids()
		place(Camera3D.new(), Vector3(0.3, 2.4, 3.6), Vector3(0, 0.3, 0))
	await time_frames()
	var picture: Image = get_viewport().get_texture().get_image()
	get_tree().quit(picture.save_png(options[0]))


## Prints the median of the second half, in milliseconds.
func time_frames() -> void:
	var count: int = FRAMES
	for option: String in options:
		if option.begins_with("frames="):
			count = option.to_int()
	var times: Array[int] = []
	for frame: int in count:
		var start: int = Time.get_ticks_usec()
		await RenderingServer.frame_post_draw
		times.append(Time.get_ticks_usec() - start)
	# Reading the picture waits for the frames that are in flight.
	get_viewport().get_texture().get_image()
	print("last frame at: ", Time.get_unix_time_from_system())
	times = times.slice(count >> 1)
	times.sort()
	print("frame time: ", times[times.size() >> 1] / 1000.0)


func place(node: Node3D, at: Vector3, target: Vector3) -> void:
	add_child(node)
	node.look_at_from_position(at, target)


## Nothing is left dark. Mobile draws in 10 bits, which lavapipe rounds down, and in a dark color
## one such step is several levels of sRGB.
func add_sky() -> void:
	var sky: ProceduralSkyMaterial = ProceduralSkyMaterial.new()
	sky.sky_top_color = Color(0.45, 0.55, 0.75)
	sky.ground_bottom_color = Color(0.5, 0.48, 0.45)
	var world: WorldEnvironment = WorldEnvironment.new()
	world.environment = Environment.new()
	world.environment.background_mode = Environment.BG_SKY
	world.environment.tonemap_mode = Environment.TONE_MAPPER_FILMIC
	world.environment.sky = Sky.new()
	world.environment.sky.radiance_size = Sky.RADIANCE_SIZE_32
	world.environment.sky.sky_material = sky
	for effect: String in ["ssao", "ssr", "glow", "fog"]:
		world.environment.set(effect + "_enabled", "effects" in options)
	add_child(world)


func add_light(light: Light3D, at: Vector3, color: Color, energy: float) -> void:
	light.light_color = color
	light.light_energy = energy
	light.shadow_enabled = true
	place(light, at, Vector3.ZERO)


func add_lights() -> void:
	var sun: DirectionalLight3D = DirectionalLight3D.new()
	sun.directional_shadow_max_distance = 12
	add_light(sun, Vector3(-3, 4, 1.5), Color(1, 0.95, 0.85), 1.2)
	add_light(OmniLight3D.new(), Vector3(0.2, 1.6, -1.6), Color(1, 0.55, 0.2), 3)
	add_light(SpotLight3D.new(), Vector3(2.6, 2.2, 1.2), Color(0.3, 0.5, 1), 5)


func add_solid(mesh: Mesh, at: Vector3, color: Color, roughness: float) -> StandardMaterial3D:
	var material: StandardMaterial3D = StandardMaterial3D.new()
	material.albedo_color = color
	material.roughness = roughness
	var solid: MeshInstance3D = MeshInstance3D.new()
	solid.mesh = mesh
	solid.material_override = material
	solid.position = at
	solid.rotation.y = at.x * 0.4
	add_child(solid)
	return material


func tiles() -> ImageTexture:
	var image: Image = Image.create_empty(64, 64, false, Image.FORMAT_RGBA8)
	for y: int in image.get_height():
		for x: int in image.get_width():
			image.set_pixel(x, y, Color.WHITE if (x ^ y) & 8 else Color.LIGHT_GRAY)
	return ImageTexture.create_from_image(image)


func add_solids() -> void:
	var ground: PlaneMesh = PlaneMesh.new()
	ground.size = Vector2(7, 7)
	add_solid(ground, Vector3.ZERO, Color(0.62, 0.62, 0.62), 0.9).albedo_texture = tiles()
	add_solid(BoxMesh.new(), Vector3(-1.4, 0.5, 0), Color(0.9, 0.55, 0.5), 0.6)
	add_solid(SphereMesh.new(), Vector3(0.1, 0.5, 0.9), Color(0.95, 0.8, 0.6), 0.4).metallic = 0.8
	add_solid(CapsuleMesh.new(), Vector3(1.3, 1, -0.5), Color(0.5, 0.75, 0.5), 0.5)
	var glass: StandardMaterial3D = add_solid(
			PrismMesh.new(), Vector3(1.4, 0.5, 1.3), Color(0.4, 0.7, 1, 0.5), 0.3)
	glass.transparency = BaseMaterial3D.TRANSPARENCY_ALPHA
